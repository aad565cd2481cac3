// From the user's files to a mapped netlist, by whichever way suits them.
import { fail, isFault, listSome } from '../../src/base/diagnostic.js';
import { Cancelled } from '../../src/base/monitor.js';
import { flattenFile } from '../../src/netlist/flatten.js';
import type { Netlist } from '../../src/netlist/netlist.js';
import { readModules } from '../../src/netlist/read-json.js';
import { NotLowerable } from '../../src/synth/circuit.js';
import { synthesizeHierarchy } from '../../src/synth/hierarchy.js';
import type { Mapper } from '../../src/synth/map/cover.js';
import type { Sealing } from '../../src/synth/sealing.js';
import { instantiations, isRecursive } from '../../src/synth/verilog/instances.js';
import { type PreprocessedFile, splitModules, type VerilogDesign } from '../../src/synth/verilog/modules.js';
import { preprocess } from '../../src/synth/verilog/preprocess.js';
import { elaborate } from './elaborate.js';
import { synthesizeFlat } from './flat.js';
import { explainParameter } from './parameters.js';
import type { Session } from './session.js';

export function readNetlist({ files, technology }: Session, file: string, top: string | undefined): Netlist {
  const isPrimitive = (type: string): boolean => technology.primitiveName.test(type);
  return flattenFile(readModules(files.read(file), file), { file, top, isPrimitive });
}

function chooseTop({ modules }: VerilogDesign, wanted: string | undefined, file: string): string {
  if (wanted !== undefined && modules.has(wanted)) return wanted;
  const used = [...modules.values()].flatMap((module) =>
    instantiations(module, (name) => modules.has(name) && name !== module.name),
  );
  const roots = [...modules.keys()].filter((name) => !used.some(({ type }) => type === name));
  if (wanted === undefined && roots.length === 1) return roots[0];
  const message =
    wanted === undefined ? 'Cannot tell which module is the top.' : `There is no module ${wanted}.`;
  const hint =
    roots.length > 0 ? `Give --top one of: ${listSome(roots)}.` : 'The sources define no top-level module.';
  return fail('missing-module', message, { file, line: 1, hint });
}

export class VerilogSources {
  private readonly preprocessed: PreprocessedFile[];
  private readonly design: VerilogDesign;
  private readonly top: string;

  constructor(
    private readonly session: Session,
    names: string[],
    top: string | undefined,
  ) {
    const { files } = session;
    // Asking for all of them first has every one watched, even if one is missing.
    for (const name of names) files.find(name);
    const texts = names.map((file) => ({ file, text: files.read(file) }));
    this.preprocessed = preprocess(texts, (name, from) => files.findNear(name, from)).map(
      (tokens, index) => ({
        tokens,
        isSystemVerilog: /\.svh?$/i.test(names[index]),
      }),
    );
    this.design = splitModules(this.preprocessed);
    this.top = chooseTop(this.design, top, names[0]);
  }

  async quick(mapper: Mapper, sealing: Sealing): Promise<Netlist> {
    const { technology, monitor } = this.session;
    const definition = await this.explained(elaborate(this.session, this.design, this.top));
    monitor.progress('map', 0);
    try {
      return synthesizeHierarchy(definition, sealing, { technology, mapper, monitor });
    } catch (thrown) {
      const isOverflow = thrown instanceof RangeError && thrown.message.includes('call stack');
      throw isOverflow ? new NotLowerable('the logic is too deep for it') : thrown;
    }
  }

  async flat(): Promise<Netlist> {
    // Yosys would follow an endless recursion for ever, where elaboration by modules stops at a limit.
    if (isRecursive(this.design, this.top)) {
      await elaborate(this.session, this.design, this.top).catch((thrown: unknown) => {
        if (thrown instanceof Cancelled || isFault(thrown, 'syntax', 'limit')) throw thrown;
      });
    }
    return this.explained(synthesizeFlat(this.session, this.preprocessed, this.top));
  }

  private explained<Result>(result: Promise<Result>): Promise<Result> {
    return result.catch((thrown: unknown) => Promise.reject(explainParameter(this.design, thrown)));
  }
}
