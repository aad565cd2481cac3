// An XML element of an architecture file. It knows its line, so that errors can point there.
import { fail, listSome, type SourceLocation } from '../../../../base/diagnostic.js';

/** The children that each element may have. */
const GRAMMAR: Readonly<Record<string, string>> = {
  architecture: 'models tiles layout device switchlist segmentlist complexblocklist directlist power clocks',
  tiles: 'tile',
  tile: 'sub_tile equivalent_sites input output clock fc pinlocations',
  sub_tile: 'equivalent_sites input output clock fc pinlocations',
  equivalent_sites: 'site',
  pinlocations: 'loc',
  layout: 'auto_layout fixed_layout',
  auto_layout: 'perimeter corners fill',
  fixed_layout: 'perimeter corners fill',
  device: 'sizing area chan_width_distr switch_block connection_block default_fc',
  chan_width_distr: 'x y',
  switchlist: 'switch',
  segmentlist: 'segment',
  segment: 'mux wire_switch opin_switch sb cb',
  complexblocklist: 'pb_type',
  pb_type:
    'input output clock pb_type mode interconnect delay_matrix delay_constant T_setup T_hold T_clock_to_Q fc pinlocations power',
  mode: 'pb_type interconnect',
  interconnect: 'direct mux complete',
  direct: 'delay_constant pack_pattern',
  mux: 'delay_constant pack_pattern',
  complete: 'delay_constant pack_pattern',
};
/** Elements that are skipped, since they say nothing of layout or delay. */
const UNREAD = ['power', 'clocks', 'metadata'];

export class Element {
  constructor(
    readonly name: string,
    private readonly attributes: ReadonlyMap<string, string>,
    readonly children: readonly Element[],
    readonly text: string,
    readonly source: SourceLocation,
  ) {}

  /** Refuses the first element, at any depth, that has no meaning here. */
  checkGrammar(): void {
    const allowed = Object.hasOwn(GRAMMAR, this.name) ? GRAMMAR[this.name].split(' ') : [];
    for (const child of this.children.filter(({ name }) => !UNREAD.includes(name))) {
      const own = child.attributes.get('name');
      if (!allowed.includes(child.name))
        child.unsupported(`<${child.name}${own ? ` name="${own}"` : ''}> in <${this.name}>`);
      child.checkGrammar();
    }
  }

  refuse(problem: string): never {
    return fail('bad-architecture', `<${this.name}> ${problem}.`, this.source);
  }

  unsupported(what: string): never {
    const hint = 'Refit takes pads around one kind of cluster, whose cells are each a LUT and a flip-flop.';
    return fail('unsupported', `${what} is not supported.`, { ...this.source, hint });
  }

  all(name: string): Element[] {
    return this.children.filter((child) => child.name === name);
  }

  find(name: string): Element | undefined {
    const [first, second] = this.all(name);
    return second ? second.refuse(`may stand only once in <${this.name}>`) : first;
  }

  one(name: string): Element {
    return this.find(name) ?? this.refuse(`needs a <${name}>`);
  }

  has(attribute: string): boolean {
    return this.attributes.has(attribute);
  }

  word(attribute: string, usual?: string): string {
    return this.attributes.get(attribute)?.trim() ?? usual ?? this.refuse(`needs the attribute ${attribute}`);
  }

  /** An attribute of which only some values are supported. */
  choice<Value extends string>(attribute: string, values: readonly Value[], usual?: string): Value {
    const value = this.word(attribute, usual);
    const what = `<${this.name} ${attribute}="${value}">, as against ${listSome([...values])},`;
    return values.find((each) => each === value) ?? this.unsupported(what);
  }

  /** A numeric attribute, which must be at least 0. */
  number(attribute: string, usual?: number): number {
    return this.parse(this.word(attribute, usual?.toString()), attribute);
  }

  count(attribute: string, most: number, usual?: number): number {
    const value = this.number(attribute, usual);
    return Number.isInteger(value) && value >= 1 && value <= most
      ? value
      : this.refuse(`needs a whole ${attribute} from 1 to ${most}`);
  }

  /** A time in seconds, as nanoseconds. No switch takes a microsecond. */
  delay(attribute: string, text = this.word(attribute)): number {
    const value = this.parse(text, attribute) * 1e9;
    return value < 1000
      ? value
      : this.refuse(`has ${attribute} ${text}, which is too long for a time in seconds`);
  }

  get words(): string[] {
    return this.text.match(/\S+/g) ?? [];
  }

  private parse(text: string, what: string): number {
    const value = text === '' ? NaN : Number(text);
    return value >= 0 && value < Infinity
      ? value
      : this.refuse(`needs a number from 0 for ${what}, not "${text.slice(0, 40)}"`);
  }
}
