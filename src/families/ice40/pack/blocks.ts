// Packs hard blocks: PLLs, DSP blocks, single-port RAMs, oscillators, LED drivers and bus controllers.
import { fail, warning } from '../../../base/diagnostic.js';
import { hashText } from '../../../base/hash.js';
import { NONE, type SiteId } from '../../../base/ids.js';
import type { Endpoint } from '../../../design/packed.js';
import { siteAt } from '../../../fabric/fabric.js';
import { type Bit, type Cell, describeCell, HIGH, isNet, LOW, portBit } from '../../../netlist/netlist.js';
import { BLOCK_CELLS, BLOCKS, type Pin, pinsOf } from '../blocks/library.js';
import { bitsOf, globalOf } from '../blocks/locate.js';
import { type BlockSettings, settingsOf } from '../blocks/parameters.js';
import { dspTiming, plainTiming } from '../blocks/timing.js';
import type { HardBlock } from '../database.js';
import { addsSign, isDsp } from '../dsp-cascades.js';
import { portOf, SITE, siteTypeOf } from '../sites.js';
import { chooseBlockSites } from './block-sites.js';
import type { CellInput, CellOutput, Role } from './cell.js';
import { clockPointsOf } from './clocks.js';
import type { PackContext } from './context.js';
import { addLogicCell, bufferParts } from './logic-cell.js';
import type { PortBit } from './pins.js';

const ROLES: [wire: RegExp, role: Role][] = [
  [/clk$/, 'clock'],
  [/cen$/, 'enable'],
  [/s_r$/, 'reset'],
  [/^fabout$/, 'padData'],
];

function checkFeatures(
  { chip, wiring, netlist, warnings }: PackContext,
  cell: Cell,
  block: HardBlock,
  values: BlockSettings,
): void {
  const refuse = (what: string): never =>
    fail('unsupported', `${what}, as ${describeCell(cell)} has it.`, cell.source);
  for (const [name, value] of Object.entries(values)) {
    if (value >= 2 ** bitsOf(chip.die, block, name).length)
      refuse(`The ${chip.device} cannot set ${name} to ${value}`);
  }
  if (cell.type === 'SB_RGB_DRV' && wiring.driver[portBit(cell, 'RGBPU')]?.type !== 'SB_LED_DRV_CUR')
    refuse('RGBPU must come from an SB_LED_DRV_CUR, not');
  if (cell.type === 'SB_LED_DRV_CUR') {
    const bit = portBit(cell, 'LEDPU');
    if (
      isNet(bit) &&
      (wiring.isExposed(bit) || wiring.readers(bit).some(({ type }) => type !== 'SB_RGB_DRV'))
    )
      refuse('LEDPU can only go to an SB_RGB_DRV, not');
  }
  if (cell.type !== 'SB_MAC16') return;
  const port = wiring.isNeeded(portBit(cell, 'SIGNEXTOUT'))
    ? 'SIGNEXTOUT'
    : wiring.input(cell, 'SIGNEXTIN') !== LOW && 'SIGNEXTIN';
  if (!port && addsSign(cell) && netlist.cells.some((other) => other !== cell && isDsp(other))) {
    const message = `${describeCell(cell)} adds its SIGNEXTIN, which on the chip may be another DSP block's sign, and not 0.`;
    const hint = 'To add 0, set BOTADDSUB_LOWERINPUT to 0 and tie B to 0.';
    warnings.push(warning('unsupported', message, { ...cell.source, hint }));
  }
  if (!port) return;
  fail('unsupported', `${port} of ${describeCell(cell)} is in use, and is not supported.`, {
    ...cell.source,
    hint: 'IceStorm does not say which blocks its wire joins. Extend the sign in logic, and feed it to an operand.',
  });
}

/** A PLL's LOCK and SDO reach just one logic tile, so a buffer there passes them on. */
function throughCorner(
  context: PackContext,
  cell: Cell,
  [x, y]: HardBlock['entries'][string],
  output: Bit,
): Bit {
  if (!context.wiring.isNeeded(output)) return NONE;
  const before = context.copyOf(output);
  const name = `corner ${x} ${y} of ${cell.name}`;
  const id = addLogicCell(context, { ...bufferParts(name, cell, before, output), isNamed: true });
  context.cells.fixedSite.items[id] = siteAt(context.chip.fabric, SITE.logic, x, y, 0);
  return before;
}

function packBlock(context: PackContext, cell: Cell, fixedSite: SiteId | undefined): void {
  const { chip, wiring } = context;
  const { kind, block: blockType, renamed = {}, globals = {} } = BLOCK_CELLS.get(cell.type)!;
  // Blocks of a kind differ only in where their pins are.
  const block =
    chip.blocks.get(fixedSite ?? NONE) ?? [...chip.blocks.values()].find(({ type }) => type === blockType)!;
  const type = siteTypeOf(kind);
  const values = settingsOf(cell);
  checkFeatures(context, cell, block, values);
  const timing = kind === BLOCKS.dsp ? dspTiming(values) : plainTiming(chip.delays, cell, kind);
  const clock = timing.clock ? wiring.input(cell, timing.clock) : LOW;
  const at = (delay: number | undefined, hold?: number): Endpoint | undefined =>
    delay !== undefined && isNet(clock)
      ? { clock, clockPort: portOf(type, timing.clock!), falling: values.NEG_TRIGGER === 1, delay, hold }
      : undefined;
  // A PLL's clocks start at timing points, and a DSP block's outputs may be reached through it.
  const isUnclocked = ({ port }: Pin): boolean => kind !== BLOCKS.dsp && !port.startsWith('PLLOUT');

  const outputPins = pinsOf(kind.outputs);
  const outputs = outputPins.map((pin): CellOutput => {
    const wire = block.entries[pin.entry];
    const bit = context.output(cell, renamed[pin.port] ?? pin.port, pin.index);
    return {
      bit: wire[2].startsWith('neigh_op') ? throughCorner(context, cell, wire, bit) : bit,
      port: portOf(type, pin.entry),
      launch: at(timing.launch(pin)) ?? (isUnclocked(pin) ? { delay: 0 } : undefined),
    };
  });
  const inputs: CellInput[] = [];
  for (const pin of pinsOf(kind.inputs)) {
    if (wiring.isOpen(portBit(cell, pin.port, pin.index))) continue;
    const bit = wiring.input(cell, pin.port, pin.index);
    const wire = block.entries[pin.entry]?.[2];
    if (wire === undefined && bit !== LOW)
      fail('unsupported', `The ${chip.device} has no ${pin.port} for ${describeCell(cell)}.`, cell.source);
    const role = ROLES.find(([pattern]) => pattern.test(wire ?? ''))?.[1];
    // A DSP block's pins are a logic tile's, so what they read when unconnected is known.
    if (wire === undefined || (kind === BLOCKS.dsp && bit === (role === 'enable' ? HIGH : LOW))) continue;
    const arcs = outputPins.map((output) => timing.through(pin, output));
    inputs.push({
      bit,
      pins: context.pin(type, pin.entry),
      role,
      arcs,
      capture: at(timing.setup(pin), timing.hold?.(pin)),
    });
  }
  for (const [port, entry] of Object.entries(globals)) {
    if (wiring.isRead(context.output(cell, port)))
      context.hardGlobals.push({ cell, port, global: globalOf(chip.die, block, entry) });
  }
  const content = hashText(JSON.stringify(values));
  const settings = { kind: 'block', values } as const;
  context.timingPoints.push(...clockPointsOf(context, cell, type));
  context.cells.addWhole(cell, { content, type, fixedSite, inputs, outputs, settings });
}

export function packBlocks(context: PackContext, ports: PortBit[]): void {
  const sites = chooseBlockSites(context, ports);
  for (const cell of context.netlist.cells)
    if (BLOCK_CELLS.has(cell.type)) packBlock(context, cell, sites.get(cell));
}
