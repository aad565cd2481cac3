// Says which clock a net carries, and what frequency it must reach.
import { getOrMake } from '../../../base/columns.js';
import { warning } from '../../../base/diagnostic.js';
import { type Bit, isNet, portBit } from '../../../netlist/netlist.js';
import type { Clock } from '../../../pack/design.js';
import type { Context } from './context.js';

/** Follows a clock back through buffers and pads. The count ends a ring of buffers. */
function rootOf(context: Context, start: Bit): Bit {
  let bit = context.original(start);
  for (let buffers = 0; buffers < 10; buffers++) {
    const driver = context.wiring.driver[bit];
    const port = { SB_GB: 'USER_SIGNAL_TO_GLOBAL_BUFFER', SB_GB_IO: 'PACKAGE_PIN', SB_IO: 'PACKAGE_PIN' }[
      driver?.type ?? ''
    ];
    if (!driver || !port || !isNet(portBit(driver, port))) break;
    bit = portBit(driver, port);
  }
  return bit;
}

export function clockFinder(context: Context): (bit: Bit) => Clock {
  const { netlist, constraints, warnings, wiring } = context;
  const constrained = new Map<Bit, Omit<Clock, 'name'>>();
  for (const [name, { mhz, source }] of constraints.frequencies) {
    const bit = netlist.aliases.get(name) ?? netlist.netNames.indexOf(name);
    if (isNet(bit)) constrained.set(rootOf(context, bit), { constraintMHz: mhz, source });
    else warnings.push(warning('bad-constraint', `${netlist.top} has no net ${name}.`, source));
  }
  const byRoot = new Map<Bit, Clock>();
  const byBit = new Map<Bit, Clock>();
  const describe = (root: Bit): Clock => ({
    name: netlist.netNames[root] ?? wiring.driver[root]?.name ?? 'clock',
    constraintMHz: constraints.defaultMHz,
    ...constrained.get(root),
  });
  return (bit) =>
    getOrMake(byBit, bit, () => {
      const root = rootOf(context, bit);
      return getOrMake(byRoot, root, () => describe(root));
    });
}
