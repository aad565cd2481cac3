// The tile types' settings and switches, by name and by number. A type is parsed when it is first needed.
import { getOrMake } from '../../base/maps.js';
import { packBit, type TileBit, type TileSettings, type TileTypeTexts, type TileWiring } from './database.js';

/** The kinds of line in a .config file, in the order in which their bits are set. */
export const LINE_KINDS = ['arc', 'word', 'enum', 'unknown'] as const;
export const [ARC, WORD, ENUM, UNKNOWN] = [0, 1, 2, 3];

/** One thing that can be set in a tile: a switch, a word, an option, or a bit with no name. */
export interface Entry {
  readonly kind: number;
  /** Its line in a .config file. A word's value is still to follow. */
  readonly text: string;
  /** The index into `defaults` of the word or enum that it sets, or -1. */
  readonly setting: number;
  /** The bits to set. A word has a list for each of its bits, which are inverted for a 0. */
  readonly bits: readonly (readonly TileBit[])[];
}

export class TileType {
  readonly settings: TileSettings;
  readonly entries: Entry[] = [];
  /** For each word and then each enum, the bits that it has unless it is named. */
  readonly defaults: TileBit[][];
  private readonly numbers = new Map<string, number>();
  private readonly settingNames: string[];
  private parsedWiring?: TileWiring;

  constructor(
    readonly name: string,
    private readonly texts: TileTypeTexts[string],
  ) {
    this.settings = JSON.parse(texts[0]);
    const { words, enums } = this.settings;
    this.settingNames = [...Object.keys(words), ...Object.keys(enums)];
    this.defaults = [
      ...Object.values(words).map(({ initial, bits }) =>
        bits.flatMap((own, at) => own.map((bit) => (initial.at(-1 - at) === '1' ? bit : bit ^ 1))),
      ),
      ...Object.values(enums).map(({ initial, options }) => options[initial!] ?? []),
    ];
  }

  get wiring(): TileWiring {
    return (this.parsedWiring ??= JSON.parse(this.texts[1]));
  }

  /** The number of the entry for a line, which for a word lacks the value. Undefined if the type has no such thing. */
  find(line: string): number | undefined {
    const number = getOrMake(this.numbers, line, () => {
      const entry = this.entryOf(line);
      return entry ? this.entries.push(entry) - 1 : -1;
    });
    return number < 0 ? undefined : number;
  }

  private entryOf(text: string): Entry | undefined {
    const [word, name, option] = text.split(' ');
    const kind = LINE_KINDS.findIndex((each) => word === `${each}:`);
    const { words, enums } = this.settings;
    const own = <Value>(record: Record<string, Value> | undefined, key: string): Value | undefined =>
      record && Object.hasOwn(record, key) ? record[key] : undefined;
    const setting = kind === WORD || kind === ENUM ? this.settingNames.indexOf(name) : -1;
    if (kind === WORD) return own(words, name) && { kind, text, setting, bits: words[name].bits };
    const [, frame, bit] = /^F(\d+)B(\d+)$/.exec(name)?.map(Number) ?? [];
    const bits =
      kind === ARC
        ? own(own(this.wiring.muxes, name), option)
        : kind === UNKNOWN
          ? [packBit(frame, bit, 1)]
          : // This option keeps a setting's default from clearing the bits that it shares with another.
            option === '_NONE_' && setting >= 0
            ? []
            : own(own(enums, name)?.options, option);
    return bits && { kind, text, setting, bits: [bits] };
  }
}

export class TileTypes {
  private readonly parsed = new Map<string, TileType>();

  constructor(private readonly texts: TileTypeTexts) {}

  get(name: string): TileType {
    return getOrMake(this.parsed, name, () => new TileType(name, this.texts[name]));
  }
}
