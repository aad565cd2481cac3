// Tells a pin file's line for a port that the design lacks from one that names a real port in the wrong case.
import { type Diagnostic, type SourceLocation, warning } from '../base/diagnostic.js';
import { hasWildcard, wildcardMatcher } from '../base/wildcards.js';
import { bitName, type Netlist } from '../netlist/netlist.js';

export class PortNames {
  /** The port or bit that each name stands for. A port of one bit also answers to `NAME[0]`. */
  private readonly exact = new Map<string, string>();
  private readonly byLowerCase: Map<string, string>;

  constructor(private readonly netlist: Netlist) {
    for (const port of netlist.ports) {
      const bits = port.bits.map((_, index) => bitName(port, index));
      if (bits.length === 1) this.exact.set(`${bits[0]}[0]`, bits[0]);
      for (const name of [port.name, ...bits]) this.exact.set(name, name);
    }
    this.byLowerCase = new Map([...this.exact].map(([name, port]) => [name.toLowerCase(), port]));
  }

  /** A port that a name or a pattern matches, whatever its case. */
  meantBy(name: string): string | undefined {
    return lookUp(this.exact, name) ?? lookUp(this.byLowerCase, name.toLowerCase());
  }

  /** Whether a name or a pattern matches no port, but would in another case. */
  isInWrongCase(name: string): boolean {
    return lookUp(this.exact, name) === undefined && this.meantBy(name) !== undefined;
  }

  /** The warning for a line that has no effect, since the design has no such port or net. */
  warningOf(kind: 'port' | 'net', name: string, source: SourceLocation): Diagnostic {
    const meant = this.meantBy(name);
    return warning('bad-constraint', `${this.netlist.top} has no ${kind} ${name}.`, {
      ...source,
      ...(meant !== undefined &&
        meant !== name && {
          hint: `Did you mean ${meant}?${this.isInWrongCase(name) ? ' Names are case-sensitive.' : ''}`,
        }),
    });
  }
}

function lookUp(ports: ReadonlyMap<string, string>, name: string): string | undefined {
  if (!hasWildcard(name)) return ports.get(name);
  const matches = wildcardMatcher(name);
  return [...ports].find(([each]) => matches(each))?.[1];
}
