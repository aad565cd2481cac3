// Names the ports of an instance that is given an interface by position. Yosys would leave it unconnected.
import { connectionsOf, type Instantiation, interfacesIn } from '../instances.js';
import type { VerilogDesign, VerilogModule } from '../modules.js';
import { portsOf } from '../outline.js';
import type { Correction } from './correction.js';

export function interfacePorts(
  { tokens }: VerilogModule,
  uses: Instantiation[],
  design: VerilogDesign,
): Correction[] {
  return uses.flatMap(({ type, instances }) => {
    const child = design.modules.get(type);
    if (!child || interfacesIn(child, design).length === 0) return [];
    const ports = portsOf(child);
    return instances
      .flatMap((instance) => connectionsOf(tokens, instance))
      .flatMap(({ name, value }) => {
        const port = name[0] === '$' && value[0].text !== '.' && ports[Number(name.slice(1)) - 1];
        return port ? { tokens: value, before: `.\\${port} (`, after: ')' } : [];
      });
  });
}
