// A design as its constraints see it: it answers an SDC file's queries, and puts each clock constraint on a node.
import { members } from '../base/columns.js';
import { type Diagnostic, fail, warning } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import { checkLimit } from '../base/limits.js';
import { nearestWord } from '../base/spelling.js';
import { hasWildcard, wildcardMatcher } from '../base/wildcards.js';
import type { Constraints } from '../constraints/constraints.js';
import { PortNames } from '../constraints/port-names.js';
import type { ClockDefinition, DesignObject, ObjectKind, SdcDesign } from '../constraints/timing.js';
import { netNamed } from '../netlist/netlist.js';
import { registerNamesOf } from '../netlist/register-names.js';
import { type ClockConstraint, ClockNetwork } from './clock-network.js';
import { referencePinOf, rootOf } from './clock-paths.js';
import { launchesAtOf, nodeOfPoint, pointAt, type TimingGraph } from './graph.js';
import { DesignObjects } from './objects.js';

export class ConstrainedDesign implements SdcDesign {
  private knownObjects?: DesignObjects;
  private known?: { last?: ClockDefinition; network: ClockNetwork };
  private readonly frequencies: ClockConstraint[];

  constructor(
    private readonly graph: TimingGraph,
    private readonly given: Constraints,
    private readonly warnings: Diagnostic[],
  ) {
    const { netlist } = graph.model!;
    const ofBoard = graph.points.flatMap(({ pll }, point) => {
      const pin = pll && given.boardMHz ? referencePinOf(graph, nodeOfPoint(graph.design, point)) : NONE;
      const node = pin === NONE ? NONE : rootOf(graph, graph.pinNode[pin]);
      return node !== NONE && pointAt(graph, node)?.kind === 'input' ? { node, mhz: given.boardMHz } : [];
    });
    const ports = new PortNames(netlist);
    const named = [...given.frequencies].flatMap(([name, { mhz, source, isOptional }]) => {
      const bit = netNamed(netlist, name);
      const node = bit === NONE ? NONE : graph.bitOf.indexOf(bit);
      if (node !== NONE) return { node: rootOf(graph, node), mhz, source };
      if (bit !== NONE) warnings.push(warning('bad-constraint', `${name} clocks nothing.`, source));
      else if (!isOptional || ports.meantBy(name) !== undefined)
        warnings.push(ports.warningOf('net', name, source));
      return [];
    });
    this.frequencies = [...ofBoard, ...named];
  }

  /** Names are indexed only if a constraint asks for one. */
  get objects(): DesignObjects {
    return (this.knownObjects ??= new DesignObjects(this.graph, { file: this.given.sdc?.file }));
  }

  find(kind: ObjectKind, pattern: string, definitions: readonly ClockDefinition[]): DesignObject[] {
    if (kind !== 'clock') return this.objects.find(kind, pattern);
    const { clocks } = this.networkOf(definitions);
    const matches = wildcardMatcher(pattern.replaceAll('/', '.'));
    const [bySdc, byNet] = (['sdcName', 'name'] as const).map((key) =>
      [...clocks.keys()].filter(
        (clock) => clocks[clock][key] === pattern || matches(clocks[clock][key] ?? clocks[clock].name),
      ),
    );
    const found = bySdc.length > 0 ? bySdc : byNet;
    if (found.length > 0 || hasWildcard(pattern)) return found.map((clock) => this.clockObject(clock));
    // A clock that Refit derived also answers to the other names of its net.
    return this.objects
      .find('net', pattern)
      .flatMap((net) => this.clocksOf(net, definitions).filter(({ id }) => !clocks[id].sdcName));
  }

  nearest(kind: ObjectKind, pattern: string, definitions: readonly ClockDefinition[]): string | undefined {
    if (kind !== 'clock') return this.objects.nearest(kind, pattern);
    return nearestWord(
      pattern.slice(0, 200),
      this.networkOf(definitions).clocks.map(({ name, sdcName }) => sdcName ?? name),
    );
  }

  ports(direction: 'input' | 'output'): DesignObject[] {
    return this.objects.ports(direction);
  }

  registers(
    clocks: readonly DesignObject[] | undefined,
    definitions: readonly ClockDefinition[],
  ): DesignObject[] {
    // Merged registers keep all their names. The name of a register's cell, which comes later, would only repeat one.
    const names = new Set([...registerNamesOf(this.graph.model!.netlist).values()].flat());
    const seen = new Set<number>();
    const cells = this.objects
      .find('cell', '*')
      .filter(({ name, id }) => seen.size < seen.add(id).size || names.has(name));
    const isWanted = (clock: DesignObject): boolean =>
      clocks?.some(({ name }) => name === clock.name) ?? true;
    const isClocked = (cell: DesignObject): boolean =>
      this.objects.startsOf(cell).length + this.objects.endsOf(cell).length > 0 &&
      this.clocksOf(cell, definitions).some(isWanted);
    return cells.filter(isClocked);
  }

  clocksOf(object: DesignObject, definitions: readonly ClockDefinition[]): DesignObject[] {
    const network = this.networkOf(definitions);
    const { graph } = this;
    if (object.kind === 'clock') {
      const [own] = network.named(object.name);
      return [...network.clocks.keys()]
        .filter((clock) => clock !== own && network.descendsFrom(clock, own))
        .map((clock) => this.clockObject(clock));
    }
    const { nodes, pins } = this.objects.placeOf(object);
    const reached = object.kind === 'cell' || pins.length > 0 ? pins.map((pin) => graph.pinNode[pin]) : nodes;
    const clockPins =
      object.kind === 'cell'
        ? nodes.flatMap((node) =>
            [...members(launchesAtOf(graph), node)].map((launch) => graph.launches.clockPin[launch]),
          )
        : [];
    const places = clockPins.some((pin) => pin !== NONE)
      ? clockPins.map((pin) => graph.pinNode[pin])
      : reached;
    const clocks = places
      .flatMap((node) => network.statesKnownAt(node))
      .map((state) => network.states[state].clock);
    return [...new Set(clocks)].map((clock) => this.clockObject(clock));
  }

  /** The clock network under all the definitions, with a warning for each that a later one replaces. */
  finish(definitions: readonly ClockDefinition[]): ClockNetwork {
    const network = this.networkOf(definitions);
    for (const { name, source } of definitions)
      if (!network.clocks.some(({ sdcName }) => sdcName === name))
        this.warnings.push(
          warning('bad-constraint', `A later clock on the same net replaces ${name}.`, {
            ...source,
            hint: '-add keeps both.',
          }),
        );
    return network;
  }

  private clockObject(id: number): DesignObject {
    const { name, sdcName } = this.known!.network.clocks[id];
    return { kind: 'clock', name: sdcName ?? name, id };
  }

  private networkOf(definitions: readonly ClockDefinition[]): ClockNetwork {
    const last = definitions.at(-1);
    if (this.known && this.known.last === last) return this.known.network;
    checkLimit('clock definitions', definitions.length, last?.source);
    let constraints: ClockConstraint[] = [];
    for (const each of [
      ...this.frequencies,
      ...definitions.flatMap((definition) => this.place(definition)),
    ]) {
      const isReplaced = (other: ClockConstraint): boolean =>
        each.node !== NONE &&
        other.node === each.node &&
        (!each.definition?.isAdded || !other.definition || other.definition === each.definition);
      constraints = [...constraints.filter((other) => !isReplaced(other)), each];
    }
    this.known = { last, network: new ClockNetwork(this.graph, constraints, this.given.defaultMHz) };
    return this.known.network;
  }

  /** A clock starts in front of its buffers, so that it covers all that they reach, and their delays count. */
  private place(definition: ClockDefinition): ClockConstraint[] {
    const { graph } = this;
    const { targets, generated, source } = definition;
    if (targets.length === 0) return [{ node: NONE, definition, source }];
    const nodeOf = (object: DesignObject, prefersOutput: boolean): number => {
      const { nodes, pins, isBehindPins } = this.objects.placeOf(object);
      if (isBehindPins)
        fail('bad-constraint', `${object.name} is a register's data, so it cannot have a clock.`, source);
      const isOutput = (node: number): boolean => pointAt(graph, node)?.kind === 'output';
      const isRegister = (node: number): boolean => members(launchesAtOf(graph), node).length > 0;
      const preferred = nodes.find((node) =>
        object.kind === 'port'
          ? isOutput(node) === prefersOutput
          : object.kind === 'cell'
            ? isRegister(node)
            : !isOutput(node),
      );
      return (
        preferred ??
        nodes[0] ??
        graph.pinNode[pins[0]] ??
        fail('bad-constraint', `${object.name} is not connected, so it cannot have a clock.`, source)
      );
    };
    const from = generated && rootOf(graph, nodeOf(generated.from, false));
    return targets.map((target) => {
      const own = nodeOf(target, generated !== undefined);
      const root = rootOf(graph, own);
      return {
        node: root === from ? own : root,
        isInverted: this.objects.placeOf(target).isInverted,
        definition,
        from,
        source,
      };
    });
  }
}
