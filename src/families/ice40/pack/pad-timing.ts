// The timed paths through a pad: between its pin and the fabric, or between either and its registers.
import type { Endpoint } from '../../../design/packed.js';
import { type Bit, type Cell, isNet } from '../../../netlist/netlist.js';
import type { TimingPoint } from '../../../timing/model.js';
import { portOf, SITE } from '../sites.js';
import type { PackContext } from './context.js';
import type { PortBit } from './pins.js';

/** IceStorm's names for a pad's logic, and for its buffers. */
const [LOGIC, BUFFER] = ['PRE_IO', 'IO_PAD'];

export interface PadMode {
  pinType: number;
  falling: boolean;
  inputClock: Bit;
  outputClock: Bit;
}

export interface PadTiming {
  /** The checks on the pad's inputs from the fabric, and the launches of its outputs to it, by the site's ports. */
  endpoints: Readonly<Record<string, Endpoint | undefined>>;
  points: TimingPoint[];
}

/** The timing of the pad that is packed next. */
export function padTimingOf(context: PackContext, port: PortBit, cell: Cell, mode: PadMode): PadTiming {
  const { delays } = context.chip;
  const { pinType, falling, inputClock, outputClock } = mode;
  const registerOn =
    (clock: Bit, clockPort: string) =>
    (delay: number, isSecondEdge = false, hold = 0): Endpoint | undefined =>
      isNet(clock)
        ? { clock, clockPort: portOf(SITE.pad, clockPort), falling: falling !== isSecondEdge, delay, hold }
        : undefined;
  const [onInput, onOutput] = [registerOn(inputClock, 'inclk'), registerOn(outputClock, 'outclk')];
  const drives = pinType >> 4 !== 0;
  const isInputDirect = (pinType & 1) === 1;
  const isOutputDirect = (pinType & 0b1100) === 0b1000;
  const isDouble = (pinType & 0b1100) === 0;
  const [isEnableDirect, isEnableRegistered] = [pinType >> 4 === 2, pinType >> 4 === 3];
  const [setup, launch] = [delays.setup(LOGIC, 'DOUT0'), delays.launch(LOGIC, 'INPUTCLK', 'DIN0')];
  const [bufferIn, bufferOut] = [
    delays.path(BUFFER, 'PACKAGEPIN', 'DOUT'),
    delays.path(BUFFER, 'DIN', 'PACKAGEPIN'),
  ];
  const own = { name: port.name, cell: context.cells.count, bit: port.bit };
  const present = <Item>(...items: (Item | false | undefined)[]): Item[] =>
    items.filter((item) => item !== false && item !== undefined) as Item[];

  // The tables' hold time is at the logic, behind the buffer.
  const capture = (isSecondEdge: boolean): Endpoint | undefined =>
    onInput(
      bufferIn + delays.setup(LOGIC, 'PADIN'),
      isSecondEdge,
      delays.hold(LOGIC, 'PADIN') - bufferIn * delays.spread.early,
    );
  const isRead = (name: string): boolean => context.wiring.isNeeded(context.output(cell, name));
  const input: TimingPoint = {
    ...own,
    kind: 'input',
    arcsOut: present(
      isInputDirect && {
        bit: context.output(cell, 'D_IN_0'),
        delay: bufferIn + delays.path(LOGIC, 'PADIN', 'DIN0'),
      },
      {
        bit: context.output(cell, 'GLOBAL_BUFFER_OUTPUT'),
        delay: bufferIn + delays.through('PRE_IO_GBUF') + delays.through('GlobalMux'),
      },
    ),
    captures: present(
      !isInputDirect && isRead('D_IN_0') && capture(false),
      isRead('D_IN_1') && capture(true),
    ),
  };
  const toPin = bufferOut + delays.launch(LOGIC, 'OUTPUTCLK', 'PADOUT');
  const output: TimingPoint = {
    ...own,
    kind: 'output',
    arcsIn: present(
      isOutputDirect && {
        port: portOf(SITE.pad, 'D_OUT_0'),
        delay: bufferOut + delays.path(LOGIC, 'DOUT0', 'PADOUT'),
      },
      isEnableDirect && {
        port: portOf(SITE.pad, 'OUT_ENB'),
        delay: delays.path(BUFFER, 'OE', 'PACKAGEPIN') + delays.path(LOGIC, 'OUTPUTENABLE', 'PADOEN'),
      },
    ),
    launches: present(
      (!isOutputDirect || isEnableRegistered) && onOutput(toPin),
      isDouble && onOutput(toPin, true),
    ),
  };
  return {
    endpoints: {
      D_IN_0: isInputDirect ? undefined : onInput(launch),
      D_IN_1: onInput(launch, true),
      D_OUT_0: isOutputDirect ? undefined : onOutput(setup),
      D_OUT_1: onOutput(setup, true),
      OUT_ENB: isEnableRegistered ? onOutput(setup) : undefined,
      cen: onInput(setup) ? { ...onInput(setup)!, second: onOutput(setup) } : onOutput(setup),
      latch: { delay: 0 },
    },
    points: present(port.direction !== 'output' && port.block !== 'led' && input, drives && output),
  };
}
