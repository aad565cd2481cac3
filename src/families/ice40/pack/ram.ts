// Packs block RAMs.
import { hashText } from '../../../base/hash.js';
import type { Endpoint } from '../../../design/packed.js';
import { type Cell, HIGH, isNet, LOW, numberOf } from '../../../netlist/netlist.js';
import { RAM_INIT_NAMES, RAM_INIT_WIDTH, RAM_INPUTS, type RamForm, ramPort, RAMS } from '../primitives.js';
import { portOf, SITE } from '../sites.js';
import type { CellInput, RamSettings, Role } from './cell.js';
import type { PackContext } from './context.js';

const CELL = 'SB_RAM40_4K';
/** RE and WE sit where a logic tile has its reset. */
const ROLES: Record<string, Role> = {
  RCLK: 'clock',
  WCLK: 'clock',
  RCLKE: 'enable',
  WCLKE: 'enable',
  RE: 'reset',
  WE: 'reset',
};

function packRam(context: PackContext, cell: Cell, form: RamForm): void {
  const { wiring, chip } = context;
  const at = (port: string, delay: number, hold?: number): Endpoint | undefined => {
    const isRead = port.startsWith('R');
    const clock = wiring.input(cell, ramPort(form, isRead ? 'RCLK' : 'WCLK'));
    const clockPort = portOf(SITE.ram, isRead ? 'RCLK' : 'WCLK');
    return isNet(clock)
      ? { clock, clockPort, falling: isRead ? form.readFalling : form.writeFalling, delay, hold }
      : undefined;
  };
  const inputs: CellInput[] = [];
  for (const [port, width] of Object.entries(RAM_INPUTS)) {
    const role = ROLES[port];
    const unconnected = role === 'enable' ? HIGH : LOW;
    for (let index = 0; index < width; index++) {
      const bit = wiring.input(cell, ramPort(form, port), index, unconnected);
      // Only an unconnected 0 is relied on; enables are always driven.
      if (bit === LOW && role !== 'enable') continue;
      const name = width > 1 ? `${port}[${index}]` : port;
      const capture =
        role === 'clock' ? undefined : at(port, chip.delays.setup(CELL, name), chip.delays.hold(CELL, name));
      inputs.push({ bit, pins: context.pin(SITE.ram, width > 1 ? `${port}_${index}` : port), role, capture });
    }
  }
  const outputs = Array.from({ length: 16 }, (_, index) => ({
    bit: context.output(cell, 'RDATA', index),
    port: portOf(SITE.ram, `RDATA_${index}`),
    launch: at('RDATA', chip.delays.launch(CELL, 'RCLK', `RDATA[${index}]`)),
  }));
  const row = (name: string): string =>
    (cell.parameters[name] ?? '')
      .replace(/[^01]+/g, (run) => '0'.repeat(run.length))
      .padStart(RAM_INIT_WIDTH, '0')
      .slice(-RAM_INIT_WIDTH);
  const settings: RamSettings = {
    kind: 'ram',
    ...form,
    readMode: numberOf(cell.parameters, 'READ_MODE'),
    writeMode: numberOf(cell.parameters, 'WRITE_MODE'),
    contents: RAM_INIT_NAMES.map(row),
  };
  const content = hashText(JSON.stringify(settings));
  context.cells.addWhole(cell, { content, type: SITE.ram, inputs, outputs, settings });
}

export function packRams(context: PackContext): void {
  for (const cell of context.netlist.cells) {
    const form = RAMS.get(cell.type);
    if (form) packRam(context, cell, form);
  }
}
