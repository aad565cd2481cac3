// Models of the block RAM and the single-port RAM.
import { range } from '../../../base/arrays.js';
import { garbage, outputRegisters } from '../../../check/verify/block-parts.js';
import { type Literal, not } from '../../../check/verify/graph.js';
import { invert, known, type Level, ONE, ZERO } from '../../../check/verify/levels.js';
import type { Side } from '../../../check/verify/side.js';
import { bitOf, type Cell, HIGH, numberOf } from '../../../netlist/netlist.js';

const WORD = 16;
const ROW_BITS = 8;
const ROWS_IN_PARAMETER = 16;
const SINGLE_PORT_ADDRESS_BITS = 14;
/** By mode: the data pin of a narrow word's lowest bit. The others follow at steps of 2 to the power of the mode. */
const FIRST_PIN = [0, 0, 1, 3];

const valuesOf = (side: Side, cell: Cell, port: string, width: number): Literal[] =>
  side.pins(cell, port, width).map(({ value }) => value);

/**
 * The block RAM: 256 rows of 16 columns. In a narrow mode, the upper address bits choose among neighbouring columns.
 */
export function blockRam(side: Side, cell: Cell): void {
  const { machine, gates } = side;
  const { graph } = machine;
  const [readMode, writeMode] = ['READ_MODE', 'WRITE_MODE'].map(
    (name) => numberOf(cell.parameters, name) & 3,
  );
  const initial = Uint8Array.from({ length: WORD << ROW_BITS }, (_, at) => {
    const name = `INIT_${Math.floor(at / (WORD * ROWS_IN_PARAMETER))
      .toString(16)
      .toUpperCase()}`;
    return Number(bitOf(cell.parameters[name] ?? '', at % (WORD * ROWS_IN_PARAMETER)) === HIGH);
  });
  const memory = machine.memory(WORD, initial);
  const port = (
    letter: string,
    mode: number,
  ): { clock: Level; enable: Level; row: Literal[]; lane: Literal[] } => {
    const isFalling = cell.type.includes(`N${letter}`);
    const address = valuesOf(side, cell, `${letter}ADDR`, ROW_BITS + mode);
    return {
      clock: invert(side.pin(cell, `${letter}CLK${isFalling ? 'N' : ''}`), isFalling),
      enable: gates.and(side.pin(cell, `${letter}CLKE`, 0, ONE), side.pin(cell, `${letter}E`)),
      row: address.slice(0, ROW_BITS),
      lane: address.slice(ROW_BITS),
    };
  };
  const outputs = outputRegisters(side, cell, WORD >> readMode, () => {
    const [read, write] = [port('R', readMode), port('W', writeMode)];
    const [mask, given] = ['MASK', 'WDATA'].map((name) => valuesOf(side, cell, name, WORD));
    const isWriting = graph.and(machine.rises(write.clock.value), write.enable.value);
    const isChosen = (column: number): Literal =>
      writeMode === 0
        ? not(mask[column])
        : graph.equal(
            write.lane,
            write.lane.map((_, bit) => (column >> bit) & 1),
          );
    const enables = range(WORD).map((column) => graph.and(isWriting, isChosen(column)));
    const data = range(WORD).map(
      (column) => given[((column >> writeMode) << writeMode) + FIRST_PIN[writeMode]],
    );
    memory.writes.push({ address: write.row, enables, data });
    // On one clock edge, a read of a bit that is being written is undefined.
    const collides =
      read.clock.value === write.clock.value ? [graph.equal(read.row, write.row), garbage(side)] : undefined;
    const row = machine
      .read(memory, read.row)
      .map((bit, column) => (collides ? graph.xor(bit, graph.all([...collides, enables[column]])) : bit));
    return (held, index) => {
      const bit = graph.pick(read.lane, (lane) => row[(index << readMode) + lane]);
      return { clock: read.clock, data: gates.choose(read.enable, known(bit), held) };
    };
  });
  cell.ports.RDATA?.forEach((bit, pin) =>
    side.drive(bit, [], () => outputs[(pin - FIRST_PIN[readMode]) / 2 ** readMode] ?? ZERO),
  );
}

/**
 * The single-port RAM. It keeps its output during a write, as Yosys assumes. It powers up with no contents, and is
 * never switched off.
 */
export function singlePortRam(side: Side, cell: Cell): void {
  const { machine, gates } = side;
  const memory = machine.memory(WORD, new Uint8Array(WORD << SINGLE_PORT_ADDRESS_BITS));
  const outputs = outputRegisters(side, cell, WORD, () => {
    const [clock, selects, writes, standby, sleep, power] = 'CLOCK CHIPSELECT WREN STANDBY SLEEP POWEROFF'
      .split(' ')
      .map((port) => side.pin(cell, port));
    const isOff = gates.or(sleep, invert(power));
    const isActive = gates.all([selects, invert(standby), invert(isOff)]);
    const address = valuesOf(side, cell, 'ADDRESS', SINGLE_PORT_ADDRESS_BITS);
    const enables = range(WORD).map(
      (column) =>
        gates.all([side.rises(clock), isActive, writes, side.pin(cell, 'MASKWREN', column >> 2)]).value,
    );
    memory.writes.push({ address, enables, data: valuesOf(side, cell, 'DATAIN', WORD) });
    const word = machine.read(memory, address);
    return (held, index) => ({
      clock,
      data: gates.choose(gates.and(isActive, invert(writes)), known(word[index]), held),
      resets: [{ when: isOff, to: ZERO }],
    });
  });
  side.driveWord(cell.ports.DATAOUT ?? [], [], () => outputs);
}
