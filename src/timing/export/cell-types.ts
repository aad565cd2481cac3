// The cell types of an exported netlist. Instances with the same pins, arcs and checks share one.
import { getOrMake } from '../../base/maps.js';
import { plainName } from './names.js';
import type { Instance, InstancePin } from './timed-netlist.js';

export interface CellType {
  readonly name: string;
  /** The first instance of the type, which stands for all. */
  readonly example: Instance;
}

/** A cell's port, and its pins by their index. A bus has gaps where a pin is not connected. */
export interface CellPort {
  readonly name: string;
  readonly direction: InstancePin['direction'];
  readonly isBus: boolean;
  readonly pins: (InstancePin | undefined)[];
}

export function portsOf({ pins }: Instance): CellPort[] {
  const ports = new Map<string, CellPort>();
  for (const pin of pins) {
    const { name, direction, index } = pin;
    const port = getOrMake(ports, name, () => ({ name, direction, isBus: index !== undefined, pins: [] }));
    port.pins[index ?? 0] = pin;
  }
  return [...ports.values()];
}

const keyOf = ({ kind, pins, arcs, checks }: Instance): string =>
  [
    kind,
    ...pins.map((pin) => `${pin.direction} ${plainName(pin)}`),
    ...arcs.map((arc) => `${plainName(arc.from)} ${plainName(arc.to)} ${arc.kind}`),
    ...checks.map(
      ({ data, clock, isFalling, isAsync }) =>
        `${plainName(data)} ${plainName(clock)} ${isFalling} ${isAsync}`,
    ),
  ]
    .sort()
    .join();

export function cellTypesOf(instances: readonly Instance[]): Map<Instance, CellType> {
  const types = new Map<string, CellType>();
  const typeOf = (example: Instance): CellType =>
    getOrMake(types, keyOf(example), () => ({ name: `refit_${example.kind}_${types.size}`, example }));
  return new Map(instances.map((instance) => [instance, typeOf(instance)]));
}
