// The names that Lattice's primitives give to the ports of a packed cell's site.
import { BLOCK_CELLS, pinsOf, widthsOf } from '../blocks/library.js';
import { ramPort } from '../primitives.js';
import { SITE, SITE_TYPES } from '../sites.js';
import type { Ice40Cells } from './cell.js';

const RENAMED: Readonly<Record<number, Readonly<Record<string, string>>>> = {
  [SITE.logic]: { out: 'O', cout: 'CO', cin: 'CI', clk: 'C', cen: 'E' },
  [SITE.pad]: {
    OUT_ENB: 'OUTPUT_ENABLE',
    cen: 'CLOCK_ENABLE',
    inclk: 'INPUT_CLK',
    outclk: 'OUTPUT_CLK',
    latch: 'LATCH_INPUT_VALUE',
  },
  [SITE.global]: { in: 'USER_SIGNAL_TO_GLOBAL_BUFFER', out: 'GLOBAL_BUFFER_OUTPUT' },
};

export function portNameOf(cells: Ice40Cells, cell: number, port: number): string {
  const type = cells.type.items[cell];
  const name = SITE_TYPES[type].ports[port];
  if (type === SITE.logic && name === 's_r') return cells.flipFlop[cell]?.resetPort ?? 'R';
  if (type === SITE.logic) return RENAMED[type][name] ?? name.replace('in_', 'I');
  const { settings, members } = cells.others.get(cell)!;
  if (settings.kind === 'ram') return ramPort(settings, name).replace(/_(\d+)$/, '[$1]');
  if (settings.kind !== 'block') return RENAMED[type][name] ?? name;
  const { kind, renamed } = BLOCK_CELLS.get(members[0].type)!;
  const list = `${kind.outputs} ${kind.inputs}`;
  const pin = pinsOf(list).find(({ entry }) => entry === name)!;
  const isBus = widthsOf(list).some(([each, width]) => each === pin.port && width > 1);
  return isBus ? `${pin.port}[${pin.index}]` : (renamed?.[pin.port] ?? pin.port);
}
