// A logic cell's pins and delays, looked up once for each chip.
import { range } from '../../../base/arrays.js';
import { memoized } from '../../../base/maps.js';
import type { PinChoice } from '../../../design/design.js';
import type { Endpoint } from '../../../design/packed.js';
import type { Delays } from '../delays.js';
import { portOf, SITE, SITE_TYPES } from '../site-types.js';

/** Masks of LUT pins. */
export const [PIN_A, PIN_B, PIN_C, PIN_D] = [1, 2, 4, 8];
export const ALL_PINS = 15;
export const FIRST_LUT_PORT = portOf(SITE.logic, 'A');

/** An input's delays to the outputs F, Q, LINK and WIDE. */
export type Arcs = readonly (number | undefined)[];

/** The paths through a cell from each kind of input. `links` are the dedicated ones from its neighbours. */
export interface CellPaths {
  readonly lut: Arcs;
  readonly links: Readonly<Record<string, Arcs>>;
  readonly select?: Arcs;
}

export interface LogicModel {
  /** By mask. */
  readonly lutPins: readonly PinChoice[];
  readonly pins: Readonly<Record<string, PinChoice>>;
  readonly plain: CellPaths;
  /** For a slice's first half and its second. */
  readonly carry: readonly CellPaths[];
  /** The even cell of a slice with its multiplexer, and the odd one, which may hold a wider multiplexer. */
  readonly evenWide: CellPaths;
  readonly oddWide: CellPaths;
  readonly oddWider: CellPaths;
  /** The check of a flip-flop's data is from the F output on. */
  readonly checks: Readonly<
    Record<'data' | 'M' | 'CE' | 'LSR' | 'asyncReset' | 'address' | 'word' | 'WRE', Endpoint>
  >;
  readonly launch: number;
  readonly ramLaunch: number;
}

/**
 * How much later than D each LUT pin is reached from a typical wire, in slice links. The switches hold these delays, so
 * only placers need them.
 */
const PIN_LATENESS = [10, 10, 5, 0];
/** A critical connection gets a quick pin, though not always the quickest. */
const CHOICE_LATENESS = 2;

export const logicModelOf = memoized((delays: Delays): LogicModel => {
  const { sliceLink: link, otherLink } = delays;
  const logic = (from: string, to: string): number => delays.path('SLOGICB', from, to);
  const carry = (from: string, to: string): number => delays.path('SCCU2C', from, to);
  const checkOf = (cell: string, pin: string, before: number): Endpoint => ({
    delay: delays.path(cell, pin, 'setup') + before,
    hold: delays.path(cell, pin, 'hold') - before,
  });
  const lut = link + logic('A0', 'F0');
  // A multiplexer's result leaves by F, or goes straight on to a wider one.
  const muxed = (delay: number, output: number): Arcs =>
    range(4).map((at) => (at === 0 || at === output ? delay : undefined));
  const [LINK, WIDE] = [2, 3];
  const [FXA, FXB] = ['FXA', 'FXB'].map((pin) => muxed(logic(pin, 'OFX1'), WIDE));
  const along = carry('FCI', 'FCO');
  const carryLut = [lut + link, undefined, link + carry('A0', 'FCO')];
  return {
    lutPins: range(ALL_PINS + 1).map((mask) => {
      const pins = range(4).filter((pin) => (mask >> pin) & 1);
      const lateness = Math.min(...pins.map((pin) => PIN_LATENESS[pin] || CHOICE_LATENESS), PIN_LATENESS[0]);
      return {
        ports: pins.map((pin) => FIRST_LUT_PORT + pin),
        delays: pins.map(() => 0),
        estimatedDelay: lateness * link,
      };
    }),
    pins: Object.fromEntries(
      SITE_TYPES[SITE.logic].ports.map((name, port) => [
        name,
        { ports: [port], delays: [0], fixedDelay: /^(PREVIOUS|NEXT|FX.)$/.test(name) ? 0 : undefined },
      ]),
    ),
    plain: { lut: [lut + link], links: {} },
    carry: [
      { lut: carryLut, links: { PREVIOUS: [carry('FCI', 'F0') + link, undefined, along] } },
      { lut: carryLut, links: { PREVIOUS: [carry('FCI', 'F1') - along + link, undefined, 0] } },
    ],
    evenWide: {
      lut: muxed(link + logic('A0', 'OFX0'), LINK),
      links: { NEXT: muxed(logic('A1', 'OFX0') - logic('A1', 'F1'), LINK) },
      select: muxed(link + logic('M0', 'OFX0'), LINK),
    },
    oddWide: { lut: [undefined, undefined, lut], links: {} },
    oddWider: {
      lut: [undefined, undefined, lut],
      links: { PREVIOUS: FXB, NEXT: FXA, FXA, FXB },
      select: muxed(link + logic('M1', 'OFX1'), WIDE),
    },
    checks: {
      data: checkOf('SLOGICB', 'DI0', otherLink + link),
      M: checkOf('SLOGICB', 'M1', link),
      CE: checkOf('SLOGICB', 'CE', link),
      LSR: checkOf('SLOGICB', 'LSR', 2 * link),
      asyncReset: { ...checkOf('SLOGICB', 'LSR', 2 * link), isAsync: true },
      address: checkOf('SDPRAME', 'WAD', 3 * link),
      word: checkOf('SDPRAME', 'WD', 3 * link),
      WRE: checkOf('SDPRAME', 'WRE', link),
    },
    launch: logic('CLK', 'Q0') + link,
    ramLaunch: delays.path('SDPRAME', 'WCK', 'F1') + link,
  };
});
