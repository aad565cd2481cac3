// SDC's `get_*` and `all_*` queries, and the lookup of a name that is given without one.
import { hasWildcard } from '../base/wildcards.js';
import { Options } from './sdc-options.js';
import { type Call, type Commands, itemsOf, quoted, type Value } from './tcl.js';
import type { ClockDefinition, DesignObject, ObjectKind, SdcDesign } from './timing.js';

const REMOVED = 'Synthesis may have removed it or taken it into a block. (* keep *) keeps a register.';

/** The work of a search through the whole design, and of looking up one name, in characters. */
const SEARCH_WORK = 1000;
const LOOKUP_WORK = 100;

const keyOf = ({ kind, id }: DesignObject): string => `${kind} ${id}`;

export class Queries {
  constructor(
    private readonly design: SdcDesign,
    private readonly definitions: readonly ClockDefinition[],
  ) {}

  /** The objects in a command's argument. A bare name is looked up as each of `kinds` in turn. */
  objects(call: Call, value: Value, kinds: readonly ObjectKind[]): DesignObject[] {
    return itemsOf(value).flatMap((item) => {
      if (typeof item === 'string') return this.find(call, item, kinds);
      if (kinds.includes(item.kind)) return item;
      return call.refuse(
        `${call.name} cannot take the ${item.kind} ${quoted(item)} here, only a ${kinds.join(' or a ')}.`,
      );
    });
  }

  commands(): Commands {
    const getters = Object.entries({
      port: this.getter('port'),
      net: this.getter('net'),
      cell: this.getter('cell'),
      pin: this.getter('pin'),
      clock: (call: Call) => this.clocks(call),
      register: this.getter('cell'),
    });
    const some = (call: Call, objects: DesignObject[]): DesignObject[] => {
      call.spend(SEARCH_WORK);
      if (objects.length === 0) call.warn(`${call.name} finds nothing.`);
      return objects;
    };
    return {
      ...Object.fromEntries(
        getters.flatMap(([kind, get]) => [
          [`get_${kind}s`, get],
          [`get_${kind}`, get],
        ]),
      ),
      all_inputs: (call) => {
        const hasClocks = !new Options(call, { options: 'no_clocks', count: [0, 0] }).has('no_clocks');
        const isData = (port: DesignObject): boolean =>
          this.design.clocksOf(port, this.definitions).length === 0;
        return some(
          call,
          this.design.ports('input').filter((port) => hasClocks || isData(port)),
        );
      },
      all_outputs: (call) => some(new Options(call, { count: [0, 0] }).call, this.design.ports('output')),
      all_clocks: (call) =>
        some(new Options(call, { count: [0, 0] }).call, this.design.find('clock', '*', this.definitions)),
      all_registers: (call) => {
        const options = 'clock= cells data_pins clock_pins output_pins edge_triggered';
        const given = new Options(call, { options, count: [0, 0] });
        const clocks = given.has('clock') ? this.objects(call, given.value('clock')!, ['clock']) : undefined;
        const cells = this.design.registers(clocks, this.definitions);
        const pin = { data_pins: 'D', clock_pins: 'C', output_pins: 'Q' }[
          given.oneOf('cells', 'data_pins', 'clock_pins', 'output_pins') ?? ''
        ];
        return some(
          call,
          pin
            ? cells.flatMap(({ name }) => this.design.find('pin', `${name}/${pin}`, this.definitions))
            : cells,
        );
      },
      remove_from_collection: (call) => {
        const [all, unwanted] = new Options(call, { count: [2, 2] }).arguments;
        const objects = this.objects(call, all, ['clock', 'port', 'cell', 'pin', 'net']);
        const removed = new Set(
          objects.length > 0
            ? this.objects(call, unwanted, [...new Set(objects.map(({ kind }) => kind))]).map(keyOf)
            : [],
        );
        return objects.filter((object) => !removed.has(keyOf(object)));
      },
      add_to_collection: (call) => new Options(call, { options: 'unique', count: [2, 2] }).arguments,
    };
  }

  private search(call: Call, kind: ObjectKind, pattern: string): DesignObject[] {
    const found = this.design.find(kind, pattern, this.definitions);
    call.spend((hasWildcard(pattern) ? SEARCH_WORK : LOOKUP_WORK) + found.length);
    return found;
  }

  private find(call: Call, pattern: string, kinds: readonly ObjectKind[]): DesignObject[] {
    const { design, definitions } = this;
    // A clock may be put on a net by `get_ports`, and on a port by `get_nets`.
    const isLoose =
      call.statement === 'create_clock' && /^get_(port|net)/.test(call.name) && !hasWildcard(pattern);
    for (const kind of isLoose ? ([...kinds, 'port', 'net'] as const) : kinds) {
      const found = this.search(call, kind, pattern);
      if (found.length > 0) return found;
    }
    call.warn(`No ${kinds.join(' or ')} matches ${quoted(pattern)}.`, () => {
      const nearest = kinds.map((kind) => design.nearest(kind, pattern, definitions)).find(Boolean);
      const mayBeRemoved = kinds.some((kind) => kind !== 'port' && kind !== 'clock');
      return nearest ? `Did you mean ${nearest}?` : mayBeRemoved ? REMOVED : undefined;
    });
    return [];
  }

  private matching(given: Options, kind: ObjectKind): DesignObject[] {
    const patterns = given.arguments.length > 0 ? itemsOf(given.arguments) : ['*'];
    return patterns.flatMap((item) =>
      this.find(given.call, typeof item === 'string' ? item : item.name, [kind]),
    );
  }

  /** The design is flat, so a wildcard spans the hierarchy anyway. `-hierarchical` also looks inside each instance. */
  private getter(kind: ObjectKind): (call: Call) => DesignObject[] {
    return (call) => {
      const given = new Options(call, { options: 'hierarchical', ignored: 'nocase', count: [0, Infinity] });
      if (!given.has('hierarchical')) return this.matching(given, kind);
      return itemsOf(given.arguments.length > 0 ? given.arguments : '*').flatMap((item) => {
        const pattern = typeof item === 'string' ? item : item.name;
        const inner = this.search(call, kind, `*.${pattern}`);
        return inner.length > 0
          ? [...this.search(call, kind, pattern), ...inner]
          : this.find(call, pattern, [kind]);
      });
    };
  }

  private clocks(call: Call): DesignObject[] {
    const given = new Options(call, {
      options: 'of_objects= include_generated_clocks',
      count: [0, Infinity],
    });
    const clocksOf = (object: DesignObject): DesignObject[] => {
      const found = this.design.clocksOf(object, this.definitions);
      call.spend(found.length);
      return found;
    };
    const objects = given.value('of_objects');
    if (objects !== undefined && given.arguments.length > 0)
      call.skip('Refit reads either -of_objects or names in get_clocks, not both.');
    const clocks =
      objects === undefined
        ? this.matching(given, 'clock')
        : this.objects(call, objects, ['port', 'pin', 'net', 'cell']).flatMap(clocksOf);
    if (objects !== undefined && clocks.length === 0)
      call.warn(`No clock reaches ${quoted(objects) || 'those objects'}.`);
    return given.has('include_generated_clocks') ? [...clocks, ...clocks.flatMap(clocksOf)] : clocks;
  }
}
