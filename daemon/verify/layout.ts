// Lays the user's files out for Yosys, under names of ours that are safe in a script. They keep their bytes, but for two
// constructs that older versions misread.
import path from 'node:path';
import { encodeText } from '../../src/base/text.js';
import { withoutComments } from '../../src/synth/verilog/data-file.js';
import { signedBit } from '../../src/synth/verilog/fills.js';
import { connectionsToBrace } from '../../src/synth/verilog/instance-arrays.js';
import { tokenize } from '../../src/synth/verilog/tokens.js';
import type { Files } from '../files.js';

/** Each source has a folder of its own this deep, so that no `..` in an included name leads to another's. */
const FOLDER = 'a/b/c/d/e/f';
const MOST_NESTED_INCLUDES = 16;
const INCLUDE = /`include\s*"([^"\n]+)"/g;
const FILE_NAME = /"([^"%\\\n]{1,255}\.\w+)"/g;
/** Yosys before 0.60 would give a sized parameter just one bit of a `'1`. */
const FILLED_PARAMETER = /(\.\s*(\w+)\s*[(=][\s(]*)'([1xz])(?=\s*[),;])/gi;
const PARAMETERS = /\bparameter\b((?:(?!\b(?:parameter|localparam|input|output|inout)\b)[^;])*)/g;
const UNSIZED = /^\s*(signed\s+)?\w+\s*=/;
const FILL_IN_OVERRIDE = /(?:\w\s*#\s*\((?!\s*parameter)|\bdefparam\b)[^;]*?(?<![\w\]])'[1xz]\b/i;
const READS_DATA = /\$readmem|INIT_FILE/;

export interface Laid {
  /** By the name that Yosys is to find them under. */
  data: Record<string, Uint8Array>;
  /** Some instance may be given a fill such as `'1` for a parameter. */
  hasFills?: boolean;
  /** Those names for the sources, in order. */
  sources: string[];
  /** The user's file and its text, by the name of a source or an included file. */
  originals: Map<string, { file: string; text: string }>;
}

/** The names that every declaration gives a size. */
function sizedParameters(texts: string[]): Set<string> {
  const lists = texts.flatMap((text) => [...text.matchAll(PARAMETERS)].map(([, list]) => list));
  const namesIn = (some: string[]): string[] =>
    some.flatMap((list) => [...list.matchAll(/(\w+)\s*=(?!=)/g)].map(([, name]) => name));
  const unsized = new Set(namesIn(lists.filter((list) => UNSIZED.test(list))));
  return new Set(namesIn(lists).filter((name) => !unsized.has(name)));
}

/** Puts braces around those connections of instance arrays that Yosys 0.23 would cut to one instance's width. */
function withBraces({ file, text }: { file: string; text: string }): string {
  const connections = /\]\s*\(/.test(text) ? connectionsToBrace(tokenize(text, file)) : [];
  return connections.reduceRight((rest, value) => {
    const [start, end] = [value[0].offset, value.at(-1)!.offset + value.at(-1)!.text.length];
    return `${rest.slice(0, start)}{${rest.slice(start, end)}}${rest.slice(end)}`;
  }, text);
}

/** `asked` has the names that Yosys could not open on an earlier try, such as those that macros make. */
export function layOut(
  files: Files,
  names: readonly string[],
  asked: { includes: string[]; data: string[] },
): Laid {
  const laid: Laid = { data: {}, sources: [], originals: new Map() };

  function lay(name: string, original: { file: string; text: string }, ancestors: string[]): void {
    if (laid.originals.has(name) || ancestors.length > MOST_NESTED_INCLUDES) return;
    laid.originals.set(name, original);
    if (ancestors.includes(original.file)) return;
    const written = [...original.text.matchAll(INCLUDE)].map(([, included]) => included);
    for (const included of [...written, ...(original.text.includes('`include') ? asked.includes : [])]) {
      const found = files.findNear(included, original.file);
      const place = path.isAbsolute(included) ? included : `${path.posix.dirname(name)}/${included}`;
      if (found) lay(place, found, [...ancestors, original.file]);
    }
  }

  names.forEach((file, index) => {
    laid.sources.push(`source${index}/${FOLDER}/source.${/\.svh?$/i.test(file) ? 'sv' : 'v'}`);
    lay(laid.sources[index], { file, text: files.readExactly(file) }, []);
  });

  const originals = [...laid.originals.values()];
  const sized = sizedParameters(originals.map(({ text }) => text));
  laid.hasFills = originals.some(({ text }) => text.includes("'") && FILL_IN_OVERRIDE.test(text));
  for (const [name, original] of laid.originals) {
    const filled = withBraces(original).replace(FILLED_PARAMETER, (whole, start, parameter, digit) =>
      sized.has(parameter) ? start + signedBit(digit) : whole,
    );
    laid.data[name] = encodeText(filled);
  }
  const readers = originals.filter(({ text }) => READS_DATA.test(text));
  const quoted = originals.flatMap(({ text }) =>
    [...text.replace(INCLUDE, '').matchAll(FILE_NAME)].map(([, name]) => name),
  );
  for (const name of readers.length > 0 ? new Set([...quoted, ...asked.data]) : []) {
    const found = readers.map(({ file }) => files.findNear(name, file)).find(Boolean);
    if (found && !/\.s?vh?$/i.test(name)) laid.data[name] = encodeText(withoutComments(found.text));
  }
  return laid;
}
