// Turns a hard block's parameters into the values of its settings, by their names in the die's database.
import { type Cell, numberOf } from '../../../netlist/netlist.js';
import { valueOf, wordOf } from '../../parameters.js';

/** The values of a block's settings. In the database, a setting `S` of several bits is `S_0`, `S_1` and so on. */
export type BlockSettings = Record<string, number>;

/** The value that `choices` gives for a text parameter. The first choice is the default. */
const choiceOf = (cell: Cell, name: string, choices: Record<string, number>): number =>
  choices[wordOf(cell, name, Object.keys(choices))];

const valuesOf = (cell: Cell, widths: Record<string, number>): BlockSettings =>
  Object.fromEntries(Object.entries(widths).map(([name, width]) => [name, valueOf(cell, name, width)]));

const PLL_TYPES = {
  SB_PLL40_PAD: 2,
  SB_PLL40_CORE: 3,
  SB_PLL40_2_PAD: 4,
  SB_PLL40_2F_PAD: 6,
  SB_PLL40_2F_CORE: 7,
};
export const FEEDBACK = { SIMPLE: 1, DELAY: 0, PHASE_AND_DELAY: 2, EXTERNAL: 6 };
const PLL_OUTPUT = { GENCLK: 0, GENCLK_HALF: 1, SHIFTREG_90deg: 2, SHIFTREG_0deg: 3 };
const ADJUSTMENT = { FIXED: 0, DYNAMIC: 1 };

function pllSettings(cell: Cell): BlockSettings {
  const [portA, portB] = cell.type.includes('_2') ? ['_PORTA', '_PORTB'] : ['', '_NONE'];
  const [feedbackMode, relativeMode] = ['FEEDBACK', 'RELATIVE'].map((name) =>
    choiceOf(cell, `DELAY_ADJUSTMENT_MODE_${name}`, ADJUSTMENT),
  );
  return {
    ...valuesOf(cell, {
      DIVR: 4,
      DIVF: 7,
      DIVQ: 3,
      FILTER_RANGE: 3,

      SHIFTREG_DIV_MODE: 2,
      TEST_MODE: 1,
    }),
    PLLTYPE: PLL_TYPES[cell.type as keyof typeof PLL_TYPES],
    FEEDBACK_PATH: choiceOf(cell, 'FEEDBACK_PATH', FEEDBACK),
    DELAY_ADJMODE_FB: feedbackMode,
    DELAY_ADJMODE_REL: relativeMode,
    // A dynamic delay needs the fixed one all ones.
    FDA_FEEDBACK: feedbackMode ? 0b1111 : valueOf(cell, 'FDA_FEEDBACK', 4),
    FDA_RELATIVE: relativeMode ? 0b1111 : valueOf(cell, 'FDA_RELATIVE', 4),
    PLLOUT_SELECT_A: choiceOf(cell, `PLLOUT_SELECT${portA}`, PLL_OUTPUT),
    PLLOUT_SELECT_B: choiceOf(cell, `PLLOUT_SELECT${portB}`, PLL_OUTPUT),
    ENABLE_ICEGATE_PORTA: valueOf(cell, `ENABLE_ICEGATE${portA}`, 1),
    ENABLE_ICEGATE_PORTB: valueOf(cell, `ENABLE_ICEGATE${portB}`, 1),
  };
}

function dspSettings(cell: Cell): BlockSettings {
  const flags = `A_REG B_REG C_REG D_REG TOP_8x8_MULT_REG BOT_8x8_MULT_REG PIPELINE_16x16_MULT_REG1
    PIPELINE_16x16_MULT_REG2 TOPADDSUB_UPPERINPUT BOTADDSUB_UPPERINPUT MODE_8x8 A_SIGNED B_SIGNED`;
  const selects = ['TOP', 'BOT'].flatMap((half) =>
    ['OUTPUT_SELECT', 'ADDSUB_LOWERINPUT', 'ADDSUB_CARRYSELECT'].map((name) => [half + name, 2]),
  );
  const widths = Object.fromEntries([...flags.split(/\s+/).map((name) => [name, 1]), ...selects]);
  // It is left out when it is off, since the settings are hashed for the cache's keys.
  return { ...valuesOf(cell, widths), ...(valueOf(cell, 'NEG_TRIGGER', 1) === 1 && { NEG_TRIGGER: 1 }) };
}

const CURRENTS = { RGB0_CURRENT: 6, RGB1_CURRENT: 6, RGB2_CURRENT: 6 };

export function settingsOf(cell: Cell): BlockSettings {
  if (cell.type in PLL_TYPES) return pllSettings(cell);
  const isOnByDefault = (name: string): number =>
    Number(!(name in cell.attributes) || numberOf(cell.attributes, name) !== 0);
  switch (cell.type) {
    case 'SB_MAC16':
      return dspSettings(cell);
    case 'SB_SPRAM256KA':
      return { SPRAM_EN: 1 };
    case 'SB_HFOSC':
      return valuesOf(cell, { CLKHF_DIV: 2, TRIM_EN: 1 });
    case 'SB_RGBA_DRV':
      return { ...valuesOf(cell, { ...CURRENTS, CURRENT_MODE: 1 }), RGBA_DRV_EN: 1 };
    case 'SB_RGB_DRV':
      return { ...valuesOf(cell, CURRENTS), RGB_DRV_EN: 1 };
    case 'SB_LED_DRV_CUR':
      return { LED_DRV_CUR_EN: 1 };
    case 'SB_I2C':
      return {
        I2C_ENABLE: 0b11,
        SDA_INPUT_DELAYED: isOnByDefault('SDA_INPUT_DELAYED'),
        SDA_OUTPUT_DELAYED: isOnByDefault('SDA_OUTPUT_DELAYED'),
      };
    case 'SB_SPI':
      return { SPI_ENABLE: 0b1111 };
    default:
      return {};
  }
}
