// Stages the user's files for Yosys, under names of ours that are safe in a script.
import path from 'node:path';
import { encodeText } from '../../../src/base/text.js';
import { isRtlilFile, isSystemVerilogFile } from '../../../src/netlist/file-kinds.js';
import type { Technology } from '../../../src/synth/technology.js';
import { withoutComments } from '../../../src/synth/verilog/data-file.js';
import { dataFileNamed, readsData } from './yosys-step.js';
import type { Files } from '../../project/files.js';

/** Each source has a folder of its own this deep, so that no `..` in an included name leads to another's. */
const FOLDER = 'a/b/c/d/e/f';
const MOST_NESTED_INCLUDES = 16;
const INCLUDE = /`include\s*"([^"\n]+)"/g;
const FILE_NAME = /"([^"%\\\n]{1,255}\.\w+)"/g;

export interface StagedSources {
  /** Each file's bytes, by the name that Yosys is to find it under. */
  data: Record<string, Uint8Array>;
  /** The staged names of the sources, in order. */
  sources: string[];
  /** The user's file and its text, by the name of a source or an included file. */
  originals: Map<string, { file: string; text: string }>;
}

/**
 * `asked` has the names that Yosys could not open on an earlier try, such as those that macros make. `corrected` has
 * the texts that stand in for some files.
 */
export function stageSources(
  { files, technology }: { files: Files; technology: Pick<Technology, 'dataFile'> },
  names: readonly string[],
  asked: { includes: string[]; data: string[] },
  corrected: ReadonlyMap<string, string>,
): StagedSources {
  const staged: StagedSources = { data: {}, sources: [], originals: new Map() };

  function stage(name: string, { file, text }: { file: string; text: string }, ancestors: string[]): void {
    const original = { file, text: corrected.get(file) ?? text };
    if (staged.originals.has(name) || ancestors.length > MOST_NESTED_INCLUDES) return;
    staged.originals.set(name, original);
    if (ancestors.includes(original.file)) return;
    const written = [...original.text.matchAll(INCLUDE)].map(([, included]) => included);
    for (const included of [...written, ...(original.text.includes('`include') ? asked.includes : [])]) {
      const found = files.findNear(included, original.file);
      const place = path.isAbsolute(included) ? included : `${path.posix.dirname(name)}/${included}`;
      if (found) stage(place, found, [...ancestors, original.file]);
    }
  }

  names.forEach((file, index) => {
    staged.sources.push(
      `source${index}/${FOLDER}/source.${isRtlilFile(file) ? 'il' : isSystemVerilogFile(file) ? 'sv' : 'v'}`,
    );
    stage(staged.sources[index], { file, text: files.readExactly(file) }, []);
  });

  const originals = [...staged.originals.values()];
  for (const [name, { text }] of staged.originals) staged.data[name] = encodeText(text);
  const readers = originals.filter(({ text }) => readsData(text, technology));
  const quoted = originals.flatMap(({ text }) =>
    [...text.replace(INCLUDE, '').matchAll(FILE_NAME)].map(([, name]) => name),
  );
  for (const name of readers.length > 0 ? new Set([...quoted, ...asked.data]) : []) {
    const text = /\.s?vh?$/i.test(name)
      ? undefined
      : dataFileNamed(
          files,
          name,
          readers.map(({ file }) => file),
        );
    if (text !== undefined) staged.data[name] = encodeText(withoutComments(text));
  }
  return staged;
}
