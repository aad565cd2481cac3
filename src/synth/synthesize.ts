// Quick synthesis from a word-level netlist on: lower, sweep, restructure, map. The result depends on the
// netlist alone, and every choice is local, so logic that an edit did not touch maps as it did before.
import type { Diagnostic } from '../base/diagnostic.js';
import { Memo } from '../base/memo.js';
import type { Monitor } from '../base/monitor.js';
import type { Netlist, Port } from '../netlist/netlist.js';
import { type Circuit, DATA, revised } from './circuit.js';
import { Tuning } from './live/tuning.js';
import type { LiveValues } from './live/values.js';
import { lower } from './lower/lower.js';
import { mapComponents, type MappedComponents } from './map/components.js';
import type { GraphMapper } from './map/cover.js';
import { emit } from './map/emit.js';
import type { Mapper } from './map/mapper.js';
import { dropUnread, removeRedundantRegisters } from './redundant-registers.js';
import { restructure, type Restructured } from './restructure.js';
import type { Technology } from './technology.js';

/** The pieces of logic that earlier compiles have worked on. It saves time, and changes no result. */
export class PieceMemo {
  readonly restructured = new Memo<string, Restructured>();
  readonly mapped = new Memo<string, MappedComponents>();

  age(): void {
    this.restructured.age();
    this.mapped.age();
  }
}

export interface SynthesisOptions {
  technology: Technology;
  mapper: Mapper;
  monitor: Monitor;
  pieces?: PieceMemo;
  warnings?: Diagnostic[];
}

function markRegisterInputs(circuit: Circuit): Circuit {
  const { aig } = circuit;
  const roots = circuit.roots.slice();
  for (const { firstRoot, net, origin } of circuit.registers) {
    aig.currentOrigin = origin;
    roots[firstRoot + DATA] = aig.registerInput(roots[firstRoot + DATA], net);
  }
  return revised(circuit, { roots });
}

function loweredCircuit(wordLevel: Netlist, { technology, warnings }: SynthesisOptions): Circuit {
  return technology.legalizeRegisters(removeRedundantRegisters(lower(wordLevel, technology), warnings));
}

function map(
  swept: Circuit,
  { technology, mapper, monitor, pieces = new PieceMemo() }: SynthesisOptions,
): Netlist {
  monitor.progress('map', 0.25);
  const circuit = markRegisterInputs(dropUnread(restructure(swept, pieces.restructured, monitor)));
  monitor.progress('map', 0.6);
  const { delays } = technology;
  const cover = (chosen: GraphMapper, lutSize: number): Netlist =>
    emit(
      circuit,
      mapComponents(circuit, { mapper: chosen, lutSize, delays }, pieces.mapped, monitor),
      technology,
    );
  return mapper.map(cover, technology, monitor);
}

export const synthesize = (wordLevel: Netlist, tools: SynthesisOptions): Netlist =>
  map(loweredCircuit(wordLevel, tools), tools);

export const finished = (mapped: Netlist, { technology }: SynthesisOptions): Netlist =>
  technology.finish?.(mapped) ?? mapped;

/** A mapped design that lacks only the values of its live inputs. */
export interface Tunable {
  readonly ports: readonly Port[];
  specialize(values: LiveValues): Netlist;
}

export function synthesizeLive(
  wordLevel: Netlist,
  names: readonly string[],
  tools: SynthesisOptions,
): Tunable {
  const tuning = new Tuning(loweredCircuit(wordLevel, tools), names, tools.technology, tools.mapper);
  const mapped = finished(map(tuning.circuit, tools), tools);
  return { ports: tuning.ports, specialize: (values) => tuning.specialize(mapped, values) };
}
