// `--synth yosys`: the whole design through Yosys's own flat synthesis.
import { flattenFile } from '../../src/netlist/flatten.js';
import type { Netlist } from '../../src/netlist/netlist.js';
import type { PreprocessedFile } from '../../src/synth/verilog/modules.js';
import { list } from '../../src/synth/verilog/tokens.js';
import type { Session } from './session.js';
import { readCommands, scriptWord } from './scripts.js';
import { locate } from './yosys-log.js';
import { RESULT_FILE, runStep, trimRemembered } from './yosys-step.js';

export async function synthesizeFlat(
  session: Session,
  sources: PreprocessedFile[],
  top: string,
): Promise<Netlist> {
  const { technology } = session;
  const listings = Object.fromEntries(
    sources.map(({ tokens, isSystemVerilog }, index) => [
      `source${index}.${isSystemVerilog ? 'sv' : 'v'}`,
      list(tokens),
    ]),
  );
  const commands = [
    ...readCommands(Object.keys(listings), '-defer'),
    `${technology.flatSynthesis} -top ${scriptWord(top)}`,
    `json -o ${RESULT_FILE} * A:blackbox A:whitebox %u %d`,
  ];
  const { modules } = await runStep(session, {
    name: top,
    script: commands.join('\n'),
    listings,
    extras: {},
    notes: [],
  });
  trimRemembered(session, 1);
  const isPrimitive = (type: string): boolean => technology.primitiveName.test(type);
  return flattenFile(modules, { file: top, isPrimitive, locate: (source) => locate(listings, source) });
}
