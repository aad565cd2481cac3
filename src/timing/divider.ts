// Works out the ratio of a clock divider, by simulating the registers behind it until they repeat.
import { type Bit, HIGH, isNet } from '../netlist/netlist.js';
import { ALWAYS, compose, type Lut, VARIABLES } from '../netlist/truth.js';
import type { ChipModel, RegisterLogic } from './model.js';

/** Bounds on the logic and on its simulation, which runs on every save. They reach a ratio of about a thousand. */
const MOST_CELLS = 256;
const MOST_EVALUATIONS = 150_000;
const LANES = 16;

interface Cone {
  /** Each gate comes after its inputs. */
  gates: [Bit, Lut][];
  registers: [Bit, RegisterLogic][];
  /** The nets that come from elsewhere, such as a reset pin. */
  inputs: Bit[];
}

/** All that a register depends on within its clock. Undefined if that is too much to simulate. */
function coneOf(model: ChipModel, output: Bit, own: RegisterLogic): Cone | undefined {
  const cone: Cone = { gates: [], registers: [], inputs: [] };
  const seen = new Set<Bit>();
  function visit(bit: Bit): void {
    if (!isNet(bit) || seen.has(bit) || seen.add(bit).size > MOST_CELLS) return;
    const logic = model.logicOf(bit);
    if (logic && 'table' in logic) {
      logic.inputs.forEach(visit);
      cone.gates.push([bit, logic]);
    } else if (logic?.clock === own.clock && logic.falling === own.falling) cone.registers.push([bit, logic]);
    else cone.inputs.push(bit);
  }
  visit(output);
  for (const [, { data, enable, reset }] of cone.registers) [data, enable, reset].forEach(visit);
  return seen.size <= MOST_CELLS && cone.inputs.length <= VARIABLES.length ? cone : undefined;
}

/**
 * The first register's value in each cycle: from power-up, and in the pattern that it then repeats. Each bit of a value
 * is a run with the inputs held at other levels.
 */
function traceOf({ gates, registers, inputs }: Cone): { start: number[]; pattern: number[] } | undefined {
  const values = new Map<Bit, number>([
    [HIGH, ALWAYS],
    ...inputs.map((bit, at) => [bit, VARIABLES[at]] as const),
  ]);
  const read = (bit: Bit): number => values.get(bit) ?? 0;
  const trace: number[] = [];
  let saved = { state: registers.map(([, { powersUpHigh }]): number => (powersUpHigh ? ALWAYS : 0)), at: 0 };
  registers.forEach(([bit], at) => values.set(bit, saved.state[at]));
  while (trace.length * (gates.length + registers.length) < MOST_EVALUATIONS) {
    for (const [bit, lut] of gates) values.set(bit, compose(lut.table, lut.inputs.map(read)));
    const state = registers.map(([bit, register]) => {
      const enables = read(register.enable) ^ (register.enablesWhenLow ? ALWAYS : 0);
      const resets =
        (read(register.reset) ^ (register.resetsWhenLow ? ALWAYS : 0)) &
        (register.isAsync || register.resetsWhileDisabled ? ALWAYS : enables);
      const next = (enables & read(register.data)) | (~enables & read(bit));
      return register.setsHigh ? next | resets : next & ~resets;
    });
    registers.forEach(([bit], at) => values.set(bit, state[at]));
    trace.push(state[0]);
    if (state.every((value, at) => value === saved.state[at]))
      return { start: trace, pattern: trace.slice(saved.at) };
    // Brent's way of finding a cycle: compare with the state at the last power of two.
    if ((trace.length & (trace.length - 1)) === 0) saved = { state, at: trace.length };
  }
  return undefined;
}

/** The fewest cycles of its clock for which a register is high, and low. Undefined if that cannot be worked out. */
export function divisionOf(model: ChipModel, output: Bit): { high: number; low: number } | undefined {
  const logic = model.logicOf(output);
  const cone = logic && 'clock' in logic ? coneOf(model, output, logic) : undefined;
  const run = cone && traceOf(cone);
  if (!run) return undefined;
  // Only a reset or an enable, which stops the divider at one level, is known not to speed it up when it changes.
  const toggling = run.pattern.reduce((lanes, value) => lanes | (value ^ run.pattern[0]), 0);
  if (cone.inputs.some((_, at) => toggling & VARIABLES[at] && toggling & ~VARIABLES[at])) return undefined;
  const trace = [...run.start, ...run.pattern, ...run.pattern];
  const shortest = [Infinity, Infinity];
  for (let lane = 0; lane < LANES; lane++) {
    let lastEdge = -Infinity;
    for (let cycle = 1; cycle < trace.length; cycle++) {
      const before = (trace[cycle - 1] >> lane) & 1;
      if (before === ((trace[cycle] >> lane) & 1)) continue;
      shortest[before] = Math.min(shortest[before], cycle - lastEdge);
      lastEdge = cycle;
    }
  }
  const [low, high] = shortest;
  return low + high < Infinity ? { high, low } : undefined;
}
