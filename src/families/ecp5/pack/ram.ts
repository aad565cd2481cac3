// Packs block RAMs.
import { fail } from '../../../base/diagnostic.js';
import type { Endpoint } from '../../../design/packed.js';
import { type Cell, describeCell, HIGH, isNet, LOW } from '../../../netlist/netlist.js';
import { textOf, valueOf, wordOf } from '../../parameters.js';
import { contentsOf, PDPW_PARAMETERS, PDPW_PORTS } from '../ram-form.js';
import { SITE, SITE_TYPES } from '../site-types.js';
import { requestedSite } from './bel.js';
import { Block } from './block.js';
import type { PackContext } from './context.js';

const WIDTHS = ['18', '1', '2', '4', '9', '36'];
const WRITE_MODES = ['NORMAL', 'WRITETHROUGH', 'READBEFOREWRITE'];
/** The pins that the block can invert. An interconnect tile can tie them only high. */
const CONTROL = /^(CLK|RST|WE|O?CE)[AB]$/;
const INPUTS = SITE_TYPES[SITE.ram].ports.slice(SITE_TYPES[SITE.ram].outputCount);
/** In the 36-bit mode these pins are the mode's own. */
const OPEN_WHEN_WIDE = /^(WE[AB]|ADA4)$/;

export const reversed = (value: number, width: number): number =>
  parseInt([...value.toString(2).padStart(width, '0')].reverse().join(''), 2);

function refuseOtherInversions(cell: Cell): void {
  for (const name of Object.keys(cell.parameters)) {
    const pin = name.slice(0, -'MUX'.length);
    if (name.endsWith('MUX') && !CONTROL.test(pin) && !/^CLK[RW]$/.test(pin) && textOf(cell, name) !== pin)
      fail('unsupported', `${name} of ${describeCell(cell)} is not supported.`, {
        ...cell.source,
        hint: 'Invert the signal in logic.',
      });
  }
}

function packRam(context: PackContext, cell: Cell): void {
  const isPseudo = cell.type === 'PDPW16KD';
  const own = (name: string): string => (isPseudo && PDPW_PARAMETERS[name]) || name;
  const word = (name: string, words: string[]): string => wordOf(cell, own(name), words);
  const block = new Block(context, cell, SITE.ram, isPseudo ? PDPW_PORTS : undefined);
  refuseOtherInversions(cell);
  const isWide = (isPseudo ? word('DATA_WIDTH_W', ['36']) : word('DATA_WIDTH_A', WIDTHS)) === '36';
  if (isWide && (block.input('WEA', HIGH) !== HIGH || block.input('WEB', LOW) !== LOW))
    fail('unsupported', `At a width of 36, WEA of ${describeCell(cell)} must be 1 and WEB must be 0.`, {
      ...cell.source,
      hint: 'ADA0 to ADA3 enable the writing of its four bytes.',
    });
  block.option('@.MODE', isWide ? 'PDPW16KD' : 'DP16KD');
  if (isWide)
    block.option('@.PDPW16KD.DATA_WIDTH_R', word('DATA_WIDTH_B', isPseudo ? WIDTHS.toReversed() : WIDTHS));
  for (const side of isWide ? '' : 'AB')
    block.option(`@.DP16KD.DATA_WIDTH_${side}`, word(`DATA_WIDTH_${side}`, WIDTHS.slice(0, -1)));
  for (const side of isWide ? '' : 'AB')
    block.option(`@.DP16KD.WRITEMODE_${side}`, word(`WRITEMODE_${side}`, WRITE_MODES));
  const modes = ['A', 'B'].map((side) => word(`REGMODE_${side}`, ['NOREG', 'OUTREG']));
  modes.forEach((mode, side) => block.option(`@.REGMODE_${'AB'[side]}`, mode));
  for (const name of ['RESETMODE', 'ASYNC_RESET_RELEASE'])
    block.option(`@.${name}`, word(name, ['SYNC', 'ASYNC']));
  block.option('@.GSR', word('GSR', ['DISABLED', 'ENABLED', 'AUTO']) === 'DISABLED' ? 'DISABLED' : 'ENABLED');

  const isInverted = (port: string): boolean =>
    word(`${port}MUX`, [own(`${port}MUX`).slice(0, -'MUX'.length), 'INV']) === 'INV';
  const table = `DP16KD:REGMODE_A=${modes[0]},REGMODE_B=${modes[1]}`;
  const { delays } = context.chip;
  const clocked = (side: string, facts: Endpoint): Endpoint | undefined =>
    block.clocked(`CLK${side}`, isInverted(`CLK${side}`), facts);
  const decodes = ['A', 'B'].map((side) => valueOf(cell, own(`CSDECODE_${side}`), 3));
  for (const port of INPUTS) {
    if (isWide && OPEN_WHEN_WIDE.test(port)) continue;
    const [, bus, side, index] = /^(.+([AB]))(\d*)$/.exec(port)!;
    const bit = block.input(port, /CE/.test(port) ? HIGH : LOW);
    if (CONTROL.test(port)) block.option(`@.${port}MUX`, isInverted(port) !== (bit === LOW) ? 'INV' : port);
    if (!isNet(bit)) {
      // A chip select that is low is tied high, and decoded the other way.
      if (bus.startsWith('CS') && bit === LOW) decodes['AB'.indexOf(side)] ^= 1 << Number(index);
      block.tie(port, /^(DI|AD)/.test(port) ? bit : HIGH);
    } else if (port.startsWith('CLK')) block.connect(port, bit, { isClock: true });
    else {
      // In the 36-bit mode all data is written on port A's clock, and read on port B's.
      const clockSide = isWide && bus === 'DIB' ? 'A' : isWide && /^(OCE|RST)A$/.test(bus) ? 'B' : side;
      const check = { delay: delays.path(table, bus, 'setup'), hold: delays.path(table, bus, 'hold') };
      block.connect(port, bit, { capture: clocked(clockSide, check) });
    }
  }
  decodes.forEach((decode, side) => block.word(`@.CSDECODE_${'AB'[side]}`, reversed(decode, 3), 3));
  const launches = ['A', 'B'].map((side) =>
    clocked(isWide ? 'B' : side, { delay: delays.path(table, `CLK${side}`, `DO${side}`) }),
  );
  block.addOutputs((port) => launches['AB'.indexOf(port[2])]);
  const { words, hash } = contentsOf(cell.parameters, cell);
  block.settings.contents = words;
  block.add(requestedSite(context.chip, cell, SITE.ram), hash);
}

export function packRams(context: PackContext): void {
  for (const cell of [...context.cellsOf('DP16KD'), ...context.cellsOf('PDPW16KD')]) packRam(context, cell);
}
