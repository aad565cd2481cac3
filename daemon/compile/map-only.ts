// Makes the netlist that a build would, and stops there.
import type { Diagnostic } from '../../src/base/diagnostic.js';
import { writeJson } from '../../src/netlist/write-json.js';
import type { FileTexts } from '../project/files.js';
import type { Compilation, CompileRequest } from './compilation.js';
import { pack } from './compile.js';
import { Compiler } from './compiler.js';
import { designErrorsOf } from './explain.js';
import { synthesize, withFlatFallback } from './synth/synthesize.js';

export interface NetlistFile {
  /** The netlist in Yosys JSON. There is none for a word-level fabric, or after an error. */
  json?: Uint8Array;
  frontEnd?: string;
  inputs: FileTexts;
  diagnostics: Diagnostic[];
}

/**
 * Maps and packs, since packing decides whether flat synthesis takes over. If packing fails for another reason, the
 * netlist can still be verified.
 */
export async function mapOnly(
  request: CompileRequest,
  control: Pick<Compilation, 'monitor' | 'signal'>,
): Promise<NetlistFile> {
  let json: Uint8Array | undefined;
  let frontEnd: string | undefined;
  async function mapAndPack(compilation: Compilation): Promise<void> {
    const { granularity, library } = compilation.technology;
    await withFlatFallback(compilation, await synthesize(compilation), async ({ netlist }) => {
      if (granularity === 'words') return;
      frontEnd = compilation.readers.frontEnd;
      json = writeJson(netlist, library);
      pack(compilation, netlist);
    });
  }
  const compiler = new Compiler();
  const { fault, warnings, inputs } = await compiler
    .run(request, control, mapAndPack)
    .finally(() => compiler.close());
  const severity = json ? 'warning' : 'error';
  const faults = designErrorsOf(fault).map((each): Diagnostic => ({ ...each, severity }));
  return { json, frontEnd, inputs, diagnostics: [...faults, ...warnings] };
}
