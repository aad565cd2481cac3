// Reads the circuits or kernels that a fabric is to be generated for.
import { statSync } from 'node:fs';
import path from 'node:path';
import { DesignError, type Diagnostic } from '../../../src/base/diagnostic.js';
import { unmonitored } from '../../../src/base/monitor.js';
import type { Netlist } from '../../../src/netlist/netlist.js';
import type { SearchName, Sharing } from '../../../src/research/names.js';
import type { CompileRequest } from '../../compile/compilation.js';
import { Compiler } from '../../compile/compiler.js';
import { synthesize } from '../../compile/synth/synthesize.js';
import { readText } from '../../project/files.js';
import { type Flags, parseSettings, resolveSettings, SETTINGS_FILE } from '../../project/settings.js';
import type { ExecutorOptions } from '../../sweep/open-executor.js';

export interface GenerateOptions extends ExecutorOptions {
  folder: string;
  /** Each is a source file, or a folder with a refit.json. */
  sources: string[];
  flags: Flags;
  /** Filled with the files that were read. */
  inputs: Record<string, string | null>;
  sharing?: Sharing;
  fixedPins?: boolean;
  search?: SearchName;
  passes?: number;
  /** Spare PLAs and pads beyond what the largest circuit needs, in percent. */
  spare?: number;
}

/** A fabric file's contents, its figures, and a summary for the terminal. */
export interface Generated {
  fabric: object;
  figures: { circuits: string[] };
  lines: string[];
}

/** The settings of a project that affect how its sources are read. */
function sourceFlags(folder: string, name: string): Flags {
  const { files, include, define, parameters, top, cache, set } = parseSettings(
    {},
    readText(path.join(folder, SETTINGS_FILE), path.join(name, SETTINGS_FILE)),
  );
  return { files, include, define, parameters, top, cache, set: { carryBackEdges: set.carryBackEdges } };
}

/**
 * Synthesises each source for a device, and passes the netlist to `use`. Diagnostics name files relative to
 * `options.folder`.
 */
export async function readEach<Value>(
  options: GenerateOptions,
  device: string,
  use: (netlist: Netlist, warnings: Diagnostic[]) => Value,
): Promise<Value[]> {
  const compiler = new Compiler();
  const values: Value[] = [];
  try {
    for (const name of options.sources) {
      const isProject =
        statSync(path.resolve(options.folder, name), { throwIfNoEntry: false })?.isDirectory() ?? false;
      const folder = isProject ? path.resolve(options.folder, name) : options.folder;
      const located = (each: Diagnostic): Diagnostic =>
        isProject && each.file && !each.file.startsWith(name)
          ? { ...each, file: path.join(name, each.file) }
          : each;
      try {
        const flags = isProject ? sourceFlags(folder, name) : { files: [name] };
        const settings = resolveSettings(
          { ...options.flags, ...flags, device, set: { ...flags.set, ...options.flags.set } },
          undefined,
        );
        const request: CompileRequest = { folder, settings, files: {}, isClean: false, purpose: 'build' };
        const control = { monitor: unmonitored, signal: new AbortController().signal };
        const read = await compiler.run(request, control, async (compilation) =>
          use((await synthesize(compilation)).netlist, compilation.warnings),
        );
        if (read.fault) throw read.fault;
        values.push(read.value!);
        Object.assign(options.inputs, read.inputs);
        read.warnings.map(located).forEach(options.onWarning);
      } catch (thrown) {
        throw thrown instanceof DesignError ? new DesignError(thrown.diagnostics.map(located)) : thrown;
      }
    }
  } finally {
    await compiler.close();
  }
  return values;
}
