// Packs a LUT RAM: four cells that each hold one bit of the 16 words, and two more for the write port.
import { range } from '../../../base/arrays.js';
import { NONE } from '../../../base/ids.js';
import type { Endpoint } from '../../../design/packed.js';
import { type Bit, bitOf, type Cell, HIGH, isNet } from '../../../netlist/netlist.js';
import { wordOf } from '../../parameters.js';
import { portOf, SITE } from '../site-types.js';
import { RIGID } from '../sites.js';
import { type CellInput, IS_RAM, IS_WRITE_PORT, WRITES_ON_FALL, WRITES_WHEN_LOW } from './cells.js';
import { factsOf, type PackContext } from './context.js';
import { polarityKey } from './flip-flops.js';
import { addGroup, type GroupMember } from './groups.js';
import { lutParts } from './logic-cell.js';
import { PIN_A, PIN_B, PIN_C, PIN_D } from './logic-model.js';

/** The pin of each bit of an address, and of a word that is written. */
const ADDRESS_PINS = [PIN_D, PIN_B, PIN_C, PIN_A];
const WORD_PINS = [PIN_C, PIN_A, PIN_D, PIN_B];

function packLutRam(context: PackContext, cell: Cell): void {
  const { wiring, model } = context;
  const { pins, lutPins, checks } = model;
  const falling = wordOf(cell, 'WCKMUX', ['WCK', 'INV']) === 'INV';
  const writes = wordOf(cell, 'WREMUX', ['WRE', 'INV', '0', '1']);
  const clock = wiring.input(cell, 'WCK');
  const enable = writes === '0' || writes === '1' ? Number(writes) : wiring.input(cell, 'WRE');
  const at = (check: Endpoint): Endpoint | undefined =>
    isNet(clock) ? { ...check, clock, clockPort: pins.WCK.ports[0], falling } : undefined;
  const bus = (port: string): Bit[] => range(4).map((index) => wiring.input(cell, port, index));
  const shared = {
    output: { port: portOf(SITE.logic, 'F'), launch: at({ delay: model.ramLaunch }) },
    key: `||${polarityKey(falling, writes === 'INV')}`,
  };
  const clockInput = { bit: clock, pins: pins.WCK, isControl: true, isClock: true };
  const flags = (falling ? WRITES_ON_FALL : 0) | (writes === 'INV' ? WRITES_WHEN_LOW : 0);
  // The RAMs of one memory have the same neighbours, so only their names tell them apart after an edit.
  const { isNamed } = factsOf(cell);

  const bits = range(4).map((bit): GroupMember => {
    const output = context.output(cell, 'DO', bit);
    const table = range(16).reduce(
      (rows, word) => rows | (Number(bitOf(cell.parameters.INITVAL ?? '', word * 4 + bit) === HIGH) << word),
      0,
    );
    const parts = lutParts(context, `${cell.name}.DO${bit}`, cell, { inputs: bus('RAD'), table }, output);
    Object.assign(parts, {
      isNamed,
      flags: flags | IS_RAM,
      masks: ADDRESS_PINS,
      ram: { ...shared, inputs: [clockInput] },
    });
    return { parts, members: bit === 0 ? [cell] : [] };
  });
  function writePort(port: string, masks: number[], check: Endpoint, more: CellInput[]): GroupMember {
    const inputs = bus(port).map((bit, index) => ({ bit, pins: lutPins[masks[index]], capture: at(check) }));
    const parts = lutParts(context, `${cell.name}.${port}`, cell, { inputs: [], table: 0 }, NONE);
    Object.assign(parts, {
      isNamed,
      flags: IS_WRITE_PORT,
      ram: { ...shared, inputs: [...inputs, clockInput, ...more] },
    });
    return { parts, members: [] };
  }
  addGroup(context, RIGID.wholeTile, [
    ...bits,
    writePort('WAD', ADDRESS_PINS, checks.address, [
      { bit: enable, pins: pins.WRE, isControl: true, capture: at(checks.WRE) },
    ]),
    writePort('DI', WORD_PINS, checks.word, []),
  ]);
}

export function packLutRams(context: PackContext): void {
  for (const cell of context.cellsOf('TRELLIS_DPR16X4')) packLutRam(context, cell);
}
