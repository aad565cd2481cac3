// Reads the circuits or kernels that a fabric is to be generated for.
import { statSync } from 'node:fs';
import path from 'node:path';
import { DesignError, type Diagnostic } from '../../../src/base/diagnostic.js';
import { unmonitored } from '../../../src/base/monitor.js';
import type { SearchName, Sharing } from '../../../src/flow/algorithm-names.js';
import type { Netlist } from '../../../src/netlist/netlist.js';
import { Compiler } from '../../compile/compiler.js';
import { Files, readText } from '../../project/files.js';
import { type Flags, parseSettings, resolveSettings, SETTINGS_FILE } from '../../project/settings.js';
import type { ExecutorOptions } from '../../sweep/runner.js';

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
  /** In percent. */
  spare?: number;
}

/** A fabric file's contents, its figures, and what a person is told of it. */
export interface Generated {
  fabric: object;
  figures: { circuits: string[] };
  lines: string[];
}

/** Of a project's settings, only those that say what its source means. */
function sourceFlags(folder: string, name: string): Flags {
  const { files, include, define, parameters, top, cache, set } = parseSettings(
    {},
    readText(path.join(folder, SETTINGS_FILE), path.join(name, SETTINGS_FILE)),
  );
  return { files, include, define, parameters, top, cache, set: { carryBackEdges: set.carryBackEdges } };
}

/** Synthesises each source for a device, and has `use` make something of it. Diagnostics name files from the order's folder. */
export async function readEach<Value>(
  order: GenerateOptions,
  device: string,
  use: (netlist: Netlist, warnings: Diagnostic[]) => Value,
): Promise<Value[]> {
  const compiler = new Compiler();
  const values: Value[] = [];
  try {
    for (const name of order.sources) {
      const isProject =
        statSync(path.resolve(order.folder, name), { throwIfNoEntry: false })?.isDirectory() ?? false;
      const folder = isProject ? path.resolve(order.folder, name) : order.folder;
      const located = (each: Diagnostic): Diagnostic =>
        isProject && each.file && !each.file.startsWith(name)
          ? { ...each, file: path.join(name, each.file) }
          : each;
      const warnings: Diagnostic[] = [];
      try {
        const flags = isProject ? sourceFlags(folder, name) : { files: [name] };
        const settings = resolveSettings(
          { ...order.flags, ...flags, device, set: { ...flags.set, ...order.flags.set } },
          undefined,
        );
        const files = new Files(folder, {}, settings.include);
        const request = {
          folder,
          settings,
          files,
          signal: new AbortController().signal,
          monitor: unmonitored,
          isClean: false,
          warnings,
        };
        values.push(await compiler.withNetlist(request, async (_, netlist) => use(netlist, warnings)));
        Object.assign(order.inputs, files.seen);
      } catch (thrown) {
        throw thrown instanceof DesignError ? new DesignError(thrown.diagnostics.map(located)) : thrown;
      }
      warnings.map(located).forEach(order.onWarning);
    }
  } finally {
    await compiler.close();
  }
  return values;
}
