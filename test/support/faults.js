// Plants single faults in a mapped netlist, and has ABC judge by itself whether one changes any logic.
import { LIBRARY } from '../../dist/src/families/ice40/primitives.js';
import { isNet } from '../../dist/src/netlist/netlist.js';
import { Choices } from './hierarchies/choices.js';
import { Project, run } from './project.js';

const isLogic = ({ type }) => type === 'SB_LUT4' || type === 'SB_CARRY';
const isInput = ({ type }, port) => LIBRARY.get(type).get(port).direction === 'input';
const flipped = (digits, at) => digits.slice(0, at) + (digits[at] === '1' ? '0' : '1') + digits.slice(at + 1);

/** One wrong bit of a table, a pin tied off, or a pin on another register. Gives the netlist and what was done. */
export function withFault(netlist, seed) {
  const { below, pick, chance } = new Choices(seed);
  const ofType = (pattern) => netlist.cells.filter(({ type }) => pattern.test(type));
  const cells = ofType(pick(/LUT4/, /LUT4/, /LUT4/, /LUT4/, /LUT4/, /DFF/, /DFF/, /CARRY/, /RAM/));
  const cell = cells[below(cells.length)];
  const changed = (change, fault) => ({
    netlist: {
      ...netlist,
      cells: netlist.cells.map((each) => (each === cell ? { ...cell, ...change } : each)),
    },
    fault: `${cell.type} ${cell.name}: ${fault}`,
  });
  if (cell.type === 'SB_LUT4' && chance(0.6)) {
    const row = below(
      2 ** Math.max(1, ['I0', 'I1', 'I2', 'I3'].filter((port) => isNet(cell.ports[port][0])).length),
    );
    return changed(
      { parameters: { LUT_INIT: flipped(cell.parameters.LUT_INIT, 15 - row) } },
      `row ${row} is flipped`,
    );
  }
  const pins = Object.entries(cell.ports).flatMap(([port, bits]) =>
    isInput(cell, port) ? bits.flatMap((bit, index) => (isNet(bit) ? { port, index } : [])) : [],
  );
  if (pins.length === 0) return withFault(netlist, seed + 1_000_000);
  const { port, index } = pick(...pins);
  const bit = pick(0, 1, pick(...ofType(/DFF/)).ports.Q[0]);
  const ports = { ...cell.ports, [port]: cell.ports[port].with(index, bit) };
  return changed({ ports }, `${port}[${index}] is on ${netlist.netNames[bit] ?? bit}`);
}

/** The nets that must all be 1 for a pin to have any effect. */
function enablesOf({ type, ports }, port) {
  if (type.startsWith('SB_DFF')) return port === 'D' ? (ports.E ?? []) : [];
  const side = type.startsWith('SB_RAM') && { RADDR: 'R', WADDR: 'W', WDATA: 'W', MASK: 'W' }[port];
  return side ? [...ports[`${side}CLKE`], ...ports[`${side}E`]] : [];
}

/** Every other cell is cut out: its outputs are inputs, and its inputs are outputs. */
function logicOf({ cells, ports, bitCount }) {
  const driven = new Set(cells.filter(isLogic).map((cell) => (cell.ports.O ?? cell.ports.CO)[0]));
  const read = [
    ...ports.flatMap(({ bits }) => bits.map((bit) => [bit])),
    ...cells.flatMap((cell) =>
      isLogic(cell)
        ? []
        : Object.keys(cell.ports).flatMap((port) =>
            isInput(cell, port)
              ? cell.ports[port].map((bit) => [...new Set([bit, ...enablesOf(cell, port)])])
              : [],
          ),
    ),
  ];
  const free = Array.from({ length: bitCount }, (_, bit) => bit).filter(
    (bit) => isNet(bit) && !driven.has(bit),
  );
  function tableOf({ type, ports: pins, parameters }) {
    const names = type === 'SB_LUT4' ? ['I0', 'I1', 'I2', 'I3', 'O'] : ['I0', 'I1', 'CI', 'CO'];
    const table = parameters.LUT_INIT ?? '11101000';
    const rows = [...table].reverse().flatMap((digit, row) =>
      digit === '1'
        ? `${names
            .slice(1)
            .map((_, at) => (row >> at) & 1)
            .join('')} 1`
        : [],
    );
    // ABC wants the inputs of a table to be distinct.
    const output = `n${pins[names.at(-1)][0]}`;
    const inputs = names.slice(0, -1).map((port) => `${output}_${port}`);
    const buffers = inputs.map((input, at) => `.names n${pins[names[at]]?.[0] ?? 0} ${input}\n1 1`);
    return [...buffers, `.names ${rows.length > 0 ? inputs.join(' ') : ''} ${output}`, ...rows];
  }
  return [
    '.model logic',
    `.inputs ${free.map((bit) => `n${bit}`).join(' ')}`,
    `.outputs ${read.map((_, at) => `o${at}`).join(' ')}`,
    '.names n0\n.names n1\n1\n.names n2\n.names n3',
    ...read.map(
      (bits, at) => `.names ${bits.map((bit) => `n${bit}`).join(' ')} o${at}\n${'1'.repeat(bits.length)} 1`,
    ),
    ...cells.filter(isLogic).flatMap(tableOf),
    '.end\n',
  ].join('\n');
}

/** Whether some pin of a register, a block or a port differs in some state in which it has an effect. */
export async function changesLogic(good, faulty) {
  const project = Project.of({ 'good.blif': logicOf(good), 'faulty.blif': logicOf(faulty) });
  const { stdout } = await run('yosys-abc', ['-c', 'cec good.blif faulty.blif'], { cwd: project.folder });
  if (!/Networks are/.test(stdout)) throw new Error(stdout);
  return /NOT EQUIVALENT/.test(stdout);
}
