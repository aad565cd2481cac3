// Replays a witness, and writes it as a Value Change Dump that GTKWave and Surfer open.
import { getOrMake } from '../../base/maps.js';
import { nodeOf, not } from './graph.js';
import { known, type Level } from './levels.js';
import type { Pairing } from './pairing.js';
import type { Witness } from './search.js';
import { Simulator } from './simulator.js';

/** The length of a step, in nanoseconds. A clock of which one edge is used has that edge halfway through a step. */
const STEP_NS = 10;
/** The registers that the differing signal depends on are shown up to this many steps back. */
const REGISTER_LEVELS = 3;
const MOST_REGISTERS = 2000;

interface Trace {
  scope: string;
  name: string;
  level: Level;
}

/** The inputs, the signal in both designs, and the registers behind it. */
function tracesOf(pairing: Pairing, { point }: Witness): Trace[] {
  const { machine, sources } = pairing;
  const byNode = new Map(sources.registers.map((register) => [nodeOf(register.held.value), register]));
  const shown = new Set<number>();
  for (
    let level = 0, roots = [point.differs];
    level < REGISTER_LEVELS && shown.size < MOST_REGISTERS;
    level++
  ) {
    const nodes = machine.graph.support(roots).filter((node) => byNode.has(node) && !shown.has(node));
    for (const node of nodes) shown.add(node);
    roots = nodes.map((node) => byNode.get(node)!.next.value);
  }
  const registers = [...shown].map((node) => byNode.get(node)!);
  const names = new Set(registers.map((register) => pairing.nameOf(register).replace(/\[\d+\]$/, '')));
  return [
    { scope: 'difference', name: `sources.${point.name}`, level: point.expected },
    { scope: 'difference', name: `netlist.${point.name}`, level: point.actual },
    ...[...machine.inputs].map(([name, literal]) => ({ scope: 'inputs', name, level: known(literal) })),
    // A word is shown whole.
    ...sources.registers
      .map((register) => ({ scope: 'registers', name: pairing.nameOf(register), level: register.held }))
      .filter(({ name }) => names.has(name.replace(/\[\d+\]$/, ''))),
  ];
}

interface Variable {
  scope: string;
  name: string;
  /** The level of each bit, by its index. */
  bits: Map<number, Level>;
  isVector: boolean;
}

function variablesOf(traces: Trace[]): Variable[] {
  const variables = new Map<string, Variable>();
  for (const { scope, name: given, level } of traces) {
    const [, name = given, index] = (scope !== 'difference' && /^(.+)\[(\d{1,4})\]$/.exec(given)) || [];
    const make = (): Variable => ({ scope, name, bits: new Map(), isVector: index !== undefined });
    getOrMake(variables, `${scope} ${name}`, make).bits.set(Number(index ?? 0), level);
  }
  return [...variables.values()];
}

export interface Replay {
  vcd: string;
  /** The sources' value in the last step. Undefined if the run shows no difference after all. */
  expected?: number;
}

export function replay(pairing: Pairing, witness: Witness): Replay {
  const { machine } = pairing;
  const { setup, steps, point } = witness;
  const simulator = new Simulator(machine, setup);
  const variables = variablesOf(tracesOf(pairing, witness)).map((variable, index) => {
    const [low, high] = [Math.min(...variable.bits.keys()), Math.max(...variable.bits.keys())];
    const levels = Array.from({ length: high - low + 1 }, (_, at) => variable.bits.get(high - at));
    return {
      ...variable,
      levels,
      code: `v${index}`,
      range: variable.isVector ? ` [${high}:${low}]` : '',
      shown: '',
    };
  });
  const lines = ['$timescale 1ns $end'];
  for (const scope of new Set(variables.map((variable) => variable.scope))) {
    lines.push(`$scope module ${scope} $end`);
    for (const { name, levels, code, range } of variables.filter((variable) => variable.scope === scope))
      lines.push(`$var wire ${levels.length} ${code} ${name.replace(/[^!-~]|^\$/g, '_')}${range} $end`);
    lines.push('$upscope $end');
  }
  lines.push('$enddefinitions $end');

  const digitOf = (level?: Level): string =>
    !level
      ? 'x'
      : simulator.of(level.floats)
        ? 'z'
        : simulator.of(level.unknown)
          ? 'x'
          : String(simulator.of(level.value) & 1);
  // Where a clock has an edge in every step, the first half of the step shows the level before it.
  const edges = machine.inputClocks.filter((clock) =>
    setup.aliases.has(nodeOf(machine.wasLow.get(clock)!.literal)),
  );
  const idleClocks = new Map(
    edges.map((clock) => [nodeOf(clock), known(edges.includes(not(clock)) ? clock | 1 : clock & 1)]),
  );
  function dump(time: number, isBeforeEdge: boolean): void {
    lines.push(`#${time}`);
    for (const variable of variables) {
      const isIdle = isBeforeEdge && variable.scope === 'inputs';
      const digits = variable.levels
        .map((level) => digitOf((isIdle && level && idleClocks.get(nodeOf(level.value))) || level))
        .join('');
      if (digits !== variable.shown)
        lines.push(digits.length > 1 ? `b${digits} ${variable.code}` : digits + variable.code);
      variable.shown = digits;
    }
  }
  steps.forEach((values, step) => {
    if (step > 0) simulator.advance();
    setup.free.forEach((node, at) => (simulator.values[node] = -values[at]));
    simulator.settle();
    dump(step * STEP_NS, true);
    dump(step * STEP_NS + STEP_NS / 2, false);
  });
  lines.push(`#${steps.length * STEP_NS}`, '');
  return {
    vcd: lines.join('\n'),
    expected: simulator.of(point.differs) ? simulator.of(point.expected.value) & 1 : undefined,
  };
}
