// The timed paths through a pad: between its pin and the fabric, or between either and its registers.
import type { Endpoint } from '../../../design/packed.js';
import type { TimingPoint } from '../../../timing/model.js';
import type { PortBit } from '../../port-bits.js';
import { IO_STANDARDS } from '../io-standards.js';
import { namesIn, portOf, SITE, STROBES } from '../site-types.js';
import { type PadSettings, UNTIMED } from './cells.js';
import type { PackContext } from './context.js';
import type { IoLogic, PadRegister } from './io-logic.js';

export interface PadTiming {
  /** The checks on the pad's inputs from the fabric, and the launches of its outputs to it, by the site's ports. */
  endpoints: Readonly<Record<string, Endpoint | undefined>>;
  points: TimingPoint[];
}

const OUTPUT_REGISTER = 'IOLOGIC:MODE=OREG';

/** A standard that the tables lack takes the figures of the nearest that they have. */
function tableOf(standard: string): string {
  const { voltage, isReferenced } = IO_STANDARDS.get(standard)!;
  if (standard === 'LVDS') return standard;
  if (isReferenced && voltage !== '1.2')
    return `SSTL${voltage === '1.8' ? 18 : 15}_${standard.endsWith('II') ? 'II' : 'I'}`;
  return `LVCMOS${voltage.replace('.', '')}`;
}

const present = <Item>(...items: (Item | false | undefined)[]): Item[] => items.filter(Boolean) as Item[];

/** The timing of the pad that is packed next. */
export function padTimingOf(
  context: PackContext,
  port: PortBit,
  { direction, options }: PadSettings,
  logic: IoLogic,
): PadTiming {
  const { delays } = context.chip;
  const { input, output, tristate } = logic;
  const buffer = (from: string, to: string): number =>
    (delays.find(`PIO:IOTYPE=${tableOf(options.IO_TYPE)}`, from, to) ??
      delays.path('PIO:IOTYPE=LVCMOS25', from, to)) + delays.otherLink;
  const [fromPin, toPin] = [
    buffer('PAD', 'PADDI') + logic.delays.input,
    buffer('PADDO', 'PAD') + logic.delays.output,
  ];
  // The tables have no checks for a DDR output, which takes the plain register's.
  const checkOf = (register: PadRegister, pin: string, before: number): Endpoint => {
    const [setup, hold] = ['setup', 'hold'].map(
      (kind) => delays.find(register.table, pin, kind) ?? delays.path(OUTPUT_REGISTER, pin, kind),
    );
    return { delay: setup + before, hold: hold - before };
  };
  const check = (register: PadRegister | undefined, pin: string): Endpoint | undefined =>
    register && logic.clocked('CLK', register.falling, checkOf(register, pin, delays.otherLink));
  /** The checks or launches on a register's side towards the pin: one for each edge that moves data. */
  const atPin = (register: PadRegister | undefined, factsOf: (own: PadRegister) => Endpoint): Endpoint[] => {
    if (!register || register.pinClock === 'strobe') return [];
    const edges = register.isDouble ? [false, true] : [register.falling];
    return present(...edges.map((falling) => logic.clocked(register.pinClock, falling, factsOf(register))));
  };
  const launches = (register: PadRegister | undefined, pin: string, after: number): Endpoint[] =>
    atPin(register, ({ table, pinClock }) => ({ delay: delays.path(table, pinClock, pin) + after }));
  const shared = (pin: string): Endpoint | undefined => {
    const [first, second] = present(check(input, pin), check(output ?? tristate, pin));
    return first && { ...first, second };
  };
  const own = { name: port.name, cell: context.cells.count, bit: port.bit };
  const direct = logic.outputs.get('O') ?? logic.outputs.get('INDD');
  const fromPad: TimingPoint = {
    ...own,
    kind: 'input',
    arcsOut: present(direct !== undefined && { bit: direct, delay: fromPin }),
    captures: atPin(input, (register) => checkOf(register, 'DI', fromPin)),
  };
  const toPad: TimingPoint = {
    ...own,
    kind: 'output',
    arcsIn: present(
      !output && { port: portOf(SITE.pad, 'I'), delay: toPin },
      !tristate && { port: portOf(SITE.pad, 'T'), delay: buffer('PADDT', 'PAD') },
    ),
    launches: [...launches(output, 'IOLDO', toPin), ...launches(tristate, 'IOLTO', buffer('PADDT', 'PAD'))],
  };
  const received =
    input &&
    logic.clocked('CLK', input.falling, {
      delay: delays.path(input.table, 'CLK', input.isDouble ? 'RXDATA' : 'INFF') + delays.otherLink,
    });
  const each = (ports: string, endpoint: Endpoint | undefined): [string, Endpoint | undefined][] =>
    namesIn(ports).map((name) => [name, endpoint]);
  return {
    endpoints: Object.fromEntries([
      ...each('INFF RXDATA#7', received),
      ...each('I TXDATA#7', check(output, 'TXDATA')),
      ...each('T TSDATA1', check(tristate, 'TSDATA0')),
      ...each(`CFLAG LOADN MOVE DIRECTION SLIP ${STROBES}`, UNTIMED),
      ['CE', shared('CE')],
      // A gearbox leaves reset while its edge clock is stopped.
      ['LSR', logic.inputs.has('ECLK') ? UNTIMED : shared('LSR')],
    ]),
    points: present(direction !== 'OUTPUT' && fromPad, direction !== 'INPUT' && toPad),
  };
}
