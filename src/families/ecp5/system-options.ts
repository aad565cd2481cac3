// The options of an LPF's SYSCONFIG statement.
import { type Diagnostic, fail, warning } from '../../base/diagnostic.js';
import type { PinFileOption } from '../../constraints/constraints.js';

const PORT = ['DISABLE', 'ENABLE'];
const SWITCH = ['OFF', 'ON'];

/** These are settings of the configuration tiles. */
export const TILE_OPTIONS: Readonly<Record<string, readonly string[]>> = {
  MASTER_SPI_PORT: PORT,
  SLAVE_SPI_PORT: PORT,
  SLAVE_PARALLEL_PORT: PORT,
  DONE_EX: SWITCH,
  WAKE_UP: ['21', '4'],
  TRANSFR: SWITCH,
  BACKGROUND_RECONFIG: SWITCH,
};

const OBEYED: Readonly<Record<string, readonly string[]>> = {
  ...TILE_OPTIONS,
  CONFIG_IOVOLTAGE: ['1.2', '1.5', '1.8', '2.5', '3.3'],
  COMPRESS_CONFIG: SWITCH,
  MCCLK_FREQ: ['2.4', '4.8', '9.7', '19.4', '38.8', '62', '62.0'],
};

/** No bits are known for these. Each has the values that ask for nothing, or that only say how a board is wired. */
const WITHOUT_BITS: Readonly<Record<string, RegExp>> = {
  DONE_OD: /^ON$/,
  DONE_PULL: /^ON$/,
  CONFIG_SECURE: /^OFF$/,
  INBUF: /^OFF$/,
  CONFIG_MODE: /./,
};

export const SYSTEM_KEYS = Object.keys({ ...OBEYED, ...WITHOUT_BITS });

/** Refuses a value that the option does not have, and warns of one that has no effect. */
export function checkSystemOption({ key, value, source }: PinFileOption): Diagnostic[] {
  if (OBEYED[key]?.includes(value) || WITHOUT_BITS[key]?.test(value)) return [];
  if (OBEYED[key]) fail('bad-constraint', `${key} must be one of ${OBEYED[key].join(', ')}.`, source);
  return [
    warning(
      'bad-constraint',
      `${key}=${value.slice(0, 40)} is ignored, since its bits are not known.`,
      source,
    ),
  ];
}
