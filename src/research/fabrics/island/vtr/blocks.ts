// Recognises, however a file nests its blocks, the one kind of cluster and of pad that Refit lays out, and takes their
// delays.
import { WIDEST_LUT } from '../../../../netlist/generic.js';
import type { LogicDelays } from '../../lut/architecture.js';
import type { Island } from '../model.js';
import { BlockGraph, type BlockInstance, type BlockPin } from './block-graph.js';
import type { Element } from './element.js';

const { pinsOf, reach } = BlockGraph;
const LEAST_LUT_SIZE = 3;

const modelled = ({ primitives }: BlockGraph, model: string): BlockInstance[] =>
  primitives.filter(({ type }) => type.word('blif_model') === model);

function only(graph: BlockGraph, models: string[]): void {
  for (const { type } of graph.primitives) type.choice('blif_model', models);
}

export function readPad(type: Element): Pick<LogicDelays, 'inputPad' | 'outputPad'> {
  const graph = new BlockGraph(type, true);
  only(graph, ['.input', '.output']);
  const [[source], [sink]] = [modelled(graph, '.input'), modelled(graph, '.output')];
  const [inputs, outputs] = [pinsOf(graph.top, 'input'), pinsOf(graph.top, 'output')];
  const what = `A pad such as ${type.word('name')}, which is not one input or one output,`;
  const between = (from: BlockPin | undefined, to: BlockPin | undefined): number =>
    (from && to && reach(from).get(to)) ?? type.unsupported(what);
  if (!source || !sink || inputs.length !== 1 || outputs.length !== 1) type.unsupported(what);
  return {
    inputPad: between(pinsOf(source, 'output')[0], outputs[0]),
    outputPad: between(inputs[0], pinsOf(sink, 'input')[0]),
  };
}

function lutDelays(lut: BlockInstance): number[] {
  const { type } = lut;
  const size = pinsOf(lut, 'input').length;
  if (size < LEAST_LUT_SIZE || size > WIDEST_LUT || pinsOf(lut, 'output').length !== 1)
    type.unsupported(
      `A LUT such as ${type.word('name')}, without ${LEAST_LUT_SIZE} to ${WIDEST_LUT} inputs and one output,`,
    );
  const matrix = type.all('delay_matrix').find((each) => each.word('type') === 'max');
  if (matrix && matrix.words.length !== size)
    matrix.refuse(`needs ${size} delays, and has ${matrix.words.length}`);
  const constant = type.find('delay_constant');
  return (
    matrix?.words.map((word) => matrix.delay('a delay', word)) ??
    new Array(size).fill(constant?.delay('max') ?? 0)
  );
}

/** A LUT with the register that it feeds, and the pin at which their outputs meet. */
function readCell(
  graph: BlockGraph,
  lut: BlockInstance,
): { result: BlockPin; delays: Omit<LogicDelays, 'inputPad' | 'outputPad'> } {
  const delays = lutDelays(lut);
  const fromLut = reach(pinsOf(lut, 'output')[0]);
  const refuse = (): never =>
    lut.type.unsupported(
      `A LUT such as ${lut.type.word('name')}, that does not share its output with one flip-flop,`,
    );
  const fed = modelled(graph, '.latch').filter((register) => fromLut.has(pinsOf(register, 'input')[0]));
  const register = fed.length === 1 && pinsOf(fed[0], 'output').length === 1 ? fed[0] : refuse();
  const fromRegister = reach(pinsOf(register, 'output')[0]);
  const result = [...fromLut.keys()].find((pin) => fromRegister.has(pin)) ?? refuse();
  return {
    result,
    delays: {
      lut: delays,
      lutToOutput: fromLut.get(result)!,
      setup:
        fromLut.get(pinsOf(register, 'input')[0])! + (register.type.find('T_setup')?.delay('value') ?? 0),
      clockToOutput: fromRegister.get(result)! + (register.type.find('T_clock_to_Q')?.delay('max') ?? 0),
    },
  };
}

export function readCluster(
  type: Element,
): Pick<Island, 'crossbar'> & { delays: Omit<LogicDelays, 'inputPad' | 'outputPad'> } {
  const graph = new BlockGraph(type, false);
  only(graph, ['.names', '.latch']);
  const name = type.word('name');
  const luts = modelled(graph, '.names');
  const cells = luts.map((lut) => readCell(graph, lut));
  if (new Set(cells.map(({ delays }) => JSON.stringify(delays))).size !== 1)
    type.unsupported(`A cluster such as ${name}, without cells that are all alike,`);
  const [inputs, outputs] = [pinsOf(graph.top, 'input').map(reach), pinsOf(graph.top, 'output')];
  const results = cells.map(({ result }) => reach(result));
  const exits = results.map((delays) => outputs.filter((output) => delays.has(output)));
  if (
    outputs.length !== cells.length ||
    exits.some(({ length }) => length === 0) ||
    new Set(exits.flat()).size !== outputs.length
  )
    type.unsupported(`A cluster such as ${name}, without one output for each cell,`);
  const output = results[0].get(exits[0][0])!;
  const pins = luts.flatMap((lut) => pinsOf(lut, 'input'));
  /** The longest delay from the sources to the LUTs' pins. Infinite unless each source reaches every pin. */
  const slowest = (sources: Map<BlockPin, number>[]): number =>
    sources.reduce((most, delays) => Math.max(most, ...pins.map((pin) => delays.get(pin) ?? Infinity)), 0);
  const { delays } = cells[0];
  const crossbar = { input: slowest(inputs), feedback: slowest(results), output };
  if (crossbar.input + crossbar.feedback < Infinity && inputs.length >= delays.lut.length)
    return { crossbar, delays };
  const direct = pins.map((pin, index) => inputs[index]?.get(pin) ?? Infinity);
  if (cells.length > 1 || inputs.length !== pins.length || direct.includes(Infinity))
    type.unsupported(
      `A cluster such as ${name}, without a full crossbar from its inputs and outputs to its LUTs,`,
    );
  const lut = delays.lut.map((delay, pin) => delay + direct[pin]);
  return {
    delays: {
      ...delays,
      lut,
      lutToOutput: delays.lutToOutput + output,
      clockToOutput: delays.clockToOutput + output,
    },
  };
}
