// Says which clock a net carries, and what frequency it must reach.
import { warning } from '../../../base/diagnostic.js';
import { getOrMake } from '../../../base/maps.js';
import type { Clock } from '../../../design/design.js';
import { type Bit, type Cell, isNet, portBit } from '../../../netlist/netlist.js';
import { FEEDBACK, settingsOf, valueOf } from '../blocks/parameters.js';
import type { PackContext } from './context.js';

const FAST_OSCILLATOR_MHZ = 48;
const SLOW_OSCILLATOR_MHZ = 0.01;
/** The shift register's divider, by a PLL's SHIFTREG_DIV_MODE. */
const SHIFT_DIVIDERS = [4, 7, 4, 5];
/** The longest chain of PLLs that is followed. No die has more, so a longer one is a loop. */
const MOST_PLLS = 3;

const outputOf = ({ ports }: Cell, bit: Bit): string | undefined =>
  Object.keys(ports).find((port) => /^(PLLOUT|CLK[HL]F$)/.test(port) && ports[port]![0] === bit);

/** Follows a clock back through buffers and pads. The limit on steps ends a loop of buffers. */
function rootOf(context: PackContext, start: Bit): Bit {
  let bit = context.original(start);
  for (let buffers = 0; buffers < 10; buffers++) {
    const driver = context.wiring.driver[bit];
    const port = { SB_GB: 'USER_SIGNAL_TO_GLOBAL_BUFFER', SB_GB_IO: 'PACKAGE_PIN', SB_IO: 'PACKAGE_PIN' }[
      driver?.type ?? ''
    ];
    if (!driver || !port || !isNet(portBit(driver, port))) break;
    bit = portBit(driver, port);
  }
  // A PLL gives each clock on a GLOBAL and a CORE port. The CORE net stands for both, if it has a name.
  const driver = context.wiring.driver[bit];
  const port = driver && outputOf(driver, bit);
  const coreBit = port?.startsWith('PLLOUTGLOBAL') ? portBit(driver!, port.replace('GLOBAL', 'CORE')) : bit;
  return isNet(coreBit) && context.netlist.netNames[coreBit] ? coreBit : bit;
}

/** The frequency of a hard block's output, where it follows from the block's settings and its reference's. */
function derivedMHz(cell: Cell, port: string, mhzOf: (bit: Bit) => number | undefined): number | undefined {
  if (cell.type === 'SB_LFOSC') return SLOW_OSCILLATOR_MHZ;
  if (cell.type === 'SB_HFOSC') return FAST_OSCILLATOR_MHZ / 2 ** settingsOf(cell).CLKHF_DIV;
  if (!port.startsWith('PLLOUT')) return undefined;
  const reference = mhzOf(portBit(cell, cell.ports.PACKAGEPIN ? 'PACKAGEPIN' : 'REFERENCECLK'));
  const side = port.endsWith('B') ? 'B' : 'A';
  if (reference === undefined || (cell.type === 'SB_PLL40_2_PAD' && side === 'A')) return reference;
  const settings = settingsOf(cell);
  const shift = SHIFT_DIVIDERS[settings.SHIFTREG_DIV_MODE];
  const inLoop = {
    [FEEDBACK.SIMPLE]: 2 ** -settings.DIVQ,
    [FEEDBACK.PHASE_AND_DELAY]: shift,
    [FEEDBACK.EXTERNAL]: valueOf(cell, 'EXTERNAL_DIVIDE_FACTOR', 32, 1),
  }[settings.FEEDBACK_PATH];
  const generated = ((reference * (settings.DIVF + 1)) / (settings.DIVR + 1)) * (inLoop ?? 1);
  return generated / [1, 2, shift, shift][settings[`PLLOUT_SELECT_${side}`]];
}

export function clockFinder(context: PackContext): (bit: Bit) => Clock {
  const { netlist, constraints, warnings, wiring } = context;
  const constrained = new Map<Bit, Omit<Clock, 'name'>>();
  for (const [name, { mhz, source }] of constraints.frequencies) {
    const bit = netlist.aliases.get(name) ?? netlist.netNames.indexOf(name);
    if (isNet(bit)) constrained.set(rootOf(context, bit), { constraintMHz: mhz, source });
    else warnings.push(warning('bad-constraint', `${netlist.top} has no net ${name}.`, source));
  }
  const constraintOf = (root: Bit, depth = 0): Omit<Clock, 'name'> | undefined => {
    const driver = wiring.driver[root];
    const port = driver && outputOf(driver, root);
    if (constrained.has(root) || !port || depth > MOST_PLLS) return constrained.get(root);
    const constraintMHz = derivedMHz(
      driver,
      port,
      (bit) => constraintOf(rootOf(context, bit), depth + 1)?.constraintMHz,
    );
    return constraintMHz === undefined ? undefined : { constraintMHz, source: driver.source };
  };
  const byRoot = new Map<Bit, Clock>();
  const byBit = new Map<Bit, Clock>();
  const describe = (root: Bit): Clock => ({
    name: netlist.netNames[root] ?? wiring.driver[root]?.name ?? 'clock',
    constraintMHz: constraints.defaultMHz,
    ...constraintOf(root),
  });
  return (bit) =>
    getOrMake(byBit, bit, () => {
      const root = rootOf(context, bit);
      return getOrMake(byRoot, root, () => describe(root));
    });
}
