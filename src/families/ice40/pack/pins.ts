// Matches the top module's ports with the pin constraints.
import {
  DesignError,
  type Diagnostic,
  error,
  listSome,
  type SourceLocation,
  warning,
} from '../../../base/diagnostic.js';
import type { SiteId } from '../../../base/ids.js';
import type { PinConstraint } from '../../../constraints/constraints.js';
import { type Bit, bitName, type Direction, type Properties } from '../../../netlist/netlist.js';
import type { PackContext } from './context.js';

/** One bit of a top-level port. */
export interface PortBit {
  name: string;
  bit: Bit;
  direction: Direction;
  source?: SourceLocation;
  attributes?: Properties;
  constraint?: PinConstraint;
  site?: SiteId;
  /** The hard block that is wired to the pin itself. */
  block?: 'pll' | 'led';
}

export function assignPins({ netlist, constraints, chip, warnings }: PackContext): PortBit[] {
  const unmatched = new Map(constraints.pins);
  const ports = netlist.ports.flatMap((port) =>
    port.bits.map((bit, index): PortBit => {
      const name = bitName(port, index);
      const key = unmatched.has(name) || port.bits.length > 1 ? name : `${name}[0]`;
      const constraint = unmatched.get(key);
      unmatched.delete(key);
      return {
        name,
        bit,
        direction: port.direction,
        source: port.source,
        attributes: port.attributes,
        constraint,
      };
    }),
  );
  for (const [name, { isOptional, source }] of unmatched) {
    if (!isOptional) warnings.push(warning('bad-constraint', `${netlist.top} has no port ${name}.`, source));
  }

  const errors: Diagnostic[] = [];
  const owners = new Map<SiteId, string>();
  for (const port of ports) {
    if (!port.constraint) continue;
    const { pin, source } = port.constraint;
    port.site = chip.pinSites.get(pin.toUpperCase());
    if (port.site === undefined) {
      const message = `The ${chip.device} in ${chip.packageName} has no I/O pin ${pin}, which ${port.name} is given.`;
      errors.push(
        error('bad-pin', message, { ...source, hint: 'Check the pin, and --device and --package.' }),
      );
    } else if (owners.has(port.site)) {
      errors.push(
        error('bad-pin', `Pin ${pin} is given to both ${owners.get(port.site)} and ${port.name}.`, source),
      );
    } else {
      owners.set(port.site, port.name);
    }
  }

  const free = ports.filter(({ constraint }) => !constraint);
  const names = listSome(free.map(({ name }) => name));
  if (free.length > 0 && constraints.pinFile !== undefined && !constraints.allowUnconstrained) {
    const hint = 'Add a set_io line for each, or let Refit choose with --set allowUnconstrained=true.';
    errors.push(
      error('unconstrained-port', `${constraints.pinFile} gives no pin for ${names}.`, {
        ...free[0].source,
        hint,
      }),
    );
  } else if (free.length > 0) {
    warnings.push(
      warning('unconstrained-port', `Refit chose the pins of ${names}.`, {
        hint: 'Give a board its pins with --pcf.',
      }),
    );
  }
  if (errors.length > 0) throw new DesignError(errors);
  return ports;
}
