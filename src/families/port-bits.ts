// Matches the top module's ports with the pin constraints.
import {
  DesignError,
  type Diagnostic,
  error,
  listSome,
  type SourceLocation,
  warning,
} from '../base/diagnostic.js';
import type { SiteId } from '../base/ids.js';
import type { Constraints, PinConstraint } from '../constraints/constraints.js';
import { PortNames } from '../constraints/port-names.js';
import { type Bit, bitName, type Direction, type Netlist, type Properties } from '../netlist/netlist.js';

/** One bit of a top-level port. */
export interface PortBit {
  name: string;
  bit: Bit;
  direction: Direction;
  source?: SourceLocation;
  attributes?: Properties;
  constraint?: PinConstraint;
  site?: SiteId;
}

export interface PinSubject {
  readonly netlist: Netlist;
  readonly constraints: Constraints;
  readonly warnings: Diagnostic[];
  readonly chip: {
    readonly device: string;
    readonly packageName: string;
    /** Each pin's pad site, by the pin's name in capitals. */
    readonly pinSites: ReadonlyMap<string, SiteId>;
  };
}

/** How messages speak of a family's pin files. */
export interface PinFileWords {
  /** The statement that gives a port its pin, and the setting that names the file. */
  readonly statement: string;
  readonly setting: string;
  /** Advice for a pin that is no I/O pin, where there is better than to check it. */
  hintFor?(pin: string): string | undefined;
}

export function assignPins(
  { netlist, constraints, chip, warnings }: PinSubject,
  words: PinFileWords,
): PortBit[] {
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
  const known = new PortNames(netlist);
  const miscased: Diagnostic[] = [];
  for (const [name, { isOptional, source }] of unmatched) {
    if (known.isInWrongCase(name)) miscased.push(known.warningOf('port', name, source));
    else if (!isOptional) warnings.push(known.warningOf('port', name, source));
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
        error('bad-pin', message, {
          ...source,
          hint: words.hintFor?.(pin) ?? 'Check the pin, and --device and --package.',
        }),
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
    const hint = `Add a ${words.statement} line for each, or let Refit choose with --set allowUnconstrained=true.`;
    errors.push(
      error('unconstrained-port', `${constraints.pinFile} gives no pin for ${names}.`, {
        ...free[0].source,
        hint,
      }),
    );
  } else if (free.length > 0) {
    warnings.push(
      warning('unconstrained-port', `Refit chose the pins of ${names}.`, {
        hint:
          constraints.pinFile === undefined
            ? `Give a board its pins with --${words.setting}.`
            : `For a board, add a ${words.statement} line for each.`,
      }),
    );
  }
  // A name in the wrong case may be why a port has no pin.
  if (errors.length > 0) throw new DesignError([...errors, ...miscased]);
  warnings.push(...miscased);
  return ports;
}
