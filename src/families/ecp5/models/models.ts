// What the ECP5's cells do, for verification.
import type { BlockForm, FamilyModels } from '../../../check/verify/family.js';
import type { CellModel } from '../../../check/verify/side.js';
import { binary, type Cell, type Properties } from '../../../netlist/netlist.js';
import { ATTRIBUTES, AUTO_NAME, IN_PAD, LIBRARY } from '../primitives.js';
import { NAMED_FLIP_FLOP, namedFlipFlop, trellisFlipFlop } from './flip-flops.js';
import { compareGlobalReset } from './global-reset.js';
import { LOGIC_MODELS } from './logic.js';
import { multiplier } from './multiplier.js';
import { PAD_MODELS, pullOf } from './pads.js';
import { blockRam, contentsIn, lutRam } from './rams.js';

/** The cells that are compared by what they do, wherever they come from. */
const LOGIC = new Map<string, CellModel>([
  ...Object.entries({ ...LOGIC_MODELS, ...PAD_MODELS, TRELLIS_FF: trellisFlipFlop }),
  ...[...LIBRARY.keys()]
    .filter((type) => NAMED_FLIP_FLOP.test(type))
    .map((type) => [type, namedFlipFlop] as const),
]);

const MEMORIES = new Map<string, CellModel>([
  ['TRELLIS_DPR16X4', lutRam],
  ['DPR16X4C', lutRam],
  ['DP16KD', blockRam],
  ['PDPW16KD', blockRam],
]);

/** Yosys writes a string as bits once it has passed through an expression, and marks one that looks like bits. */
const asBits = (value: string): string =>
  /^[01xz]*$/.test(value)
    ? value
    : [...value.replace(/^([01xz]* *) $/, '$1')].map((letter) => binary(letter.charCodeAt(0), 8)).join('');

/** A block's parameters, and the attributes that act as such. GSR is compared with the global reset. */
function settingsOf(cell: Cell): Properties {
  const isLutRam = MEMORIES.get(cell.type) === lutRam;
  const settings = Object.entries({
    ...(isLutRam && { WCKMUX: 'WCK', WREMUX: 'WRE' }),
    ...cell.parameters,
    ...(isLutRam && { INITVAL: contentsIn(cell, 'INITVAL', 64) }),
  }).filter(([name]) => name !== 'GSR');
  // A placer may add a BEL.
  const attributes = Object.entries(cell.attributes).filter(
    ([name]) => name !== 'BEL' && ATTRIBUTES.includes(name),
  );
  return Object.fromEntries([...settings, ...attributes].map(([name, value]) => [name, asBits(value)]));
}

function blockForm({ type }: Cell): BlockForm | undefined {
  if (LOGIC.has(type) || type.startsWith('$') || !LIBRARY.has(type)) return undefined;
  return {
    type: type === 'DPR16X4C' ? 'TRELLIS_DPR16X4' : type,
    inverted: {},
    hasOwnPad: type === 'USRMCLK' || type === 'JTAGG',
  };
}

export const ECP5_MODELS: FamilyModels = {
  library: LIBRARY,
  models: new Map([...LOGIC, ...MEMORIES, ['MULT18X18D', multiplier]]),
  autoName: AUTO_NAME,
  attributes: [...ATTRIBUTES, IN_PAD],
  impliedAttributes: (cell) => pullOf(cell) ?? (/^[IO]FS1/.test(cell.type) ? { [IN_PAD]: '1' } : undefined),
  blockForm,
  settingsOf,
  compareWhole: compareGlobalReset,
  isMemory: (type) => MEMORIES.has(type),
  isHighWhenOpen: (port) => /^(O?CE[ABRW0-3]?|LOADN)$/.test(port),
};
