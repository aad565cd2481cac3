// A tile type's routing multiplexers, in the form in which their bits are decoded.
import { getOrMake, memoized } from '../../../base/maps.js';
import { frameOf, rowOf, type TileBit } from '../database.js';
import type { TileType } from '../tile-types.js';
import { TILE_FRAMES } from './bits.js';

/** The names of the sources that hold a wire at a constant. */
export const TIES = ['0', '1'];

export interface Mux {
  readonly sink: string;
  readonly bits: Int32Array;
  /** The source that each valid value of those bits selects. */
  readonly sources: ReadonlyMap<number, string>;
}

export interface TypeMuxes {
  readonly bySink: ReadonlyMap<string, Mux>;
  /** The multiplexers that share no bit with a setting, and for each of their bits, by `placeOf`, one that has it. */
  readonly plain: readonly Mux[];
  readonly plainAt: Int16Array;
  /** For each frame, the bits that multiplexers have, and those that settings have. */
  readonly muxBits: Int32Array;
  readonly settingBits: Int32Array;
}

/** A bit's position in its tile. */
export const placeOf = (frame: number, row: number): number => frame * 32 + row;

/** The wire that a setting ties, and the level that each of its options gives. */
function tieOf(setting: string): [sink: string, levels: Record<string, string>] | undefined {
  const [, pin] = /^CIB\.(J\w+)MUX$/.exec(setting) ?? [];
  // The option of a clock or reset pin is named 0, and gives 1.
  if (pin) return [pin, /CLK|LSR/.test(pin) ? { 0: '1' } : { 0: '0', 1: '1' }];
  const [, letter, name, half] = /^SLICE(.)\.([A-DM]|CE|WRE)([01]?)MUX$/.exec(setting) ?? [];
  if (!letter) return undefined;
  const slice = 'ABCD'.indexOf(letter);
  return [name === 'WRE' ? 'LSR1' : name + (half ? slice * 2 + Number(half) : slice), { 1: '1' }];
}

function muxOf(sink: string, choices: [source: string, bits: readonly TileBit[]][]): Mux {
  const bits: TileBit[] = [];
  const sources = new Map<number, string>();
  for (const [source, own] of choices) {
    let code = 0;
    for (const bit of own) {
      if (!bits.includes(bit | 1)) bits.push(bit | 1);
      code |= (bit & 1) << bits.indexOf(bit | 1);
    }
    sources.set(code, source);
  }
  return { sink, bits: Int32Array.from(bits), sources };
}

function mark(words: Int32Array, bits: Iterable<TileBit>): void {
  for (const bit of bits) words[frameOf(bit)] |= 1 << rowOf(bit);
}

/** `die` is the prefix of the names that only this die has, such as `25K`. */
export const muxesOf = memoized(({ wiring, settings }: TileType, die: string): TypeMuxes => {
  const isOnDie = (name: string): boolean => name[2] !== 'K' || !/^\d/.test(name) || name.startsWith(die);
  const choices = new Map(
    Object.entries(wiring.muxes).map(([sink, sources]) => [
      sink,
      Object.entries(sources).filter(([source]) => isOnDie(source)),
    ]),
  );
  const [muxBits, settingBits, shared] = [0, 1, 2].map(() => new Int32Array(TILE_FRAMES));
  for (const { bits } of Object.values(settings.words)) mark(shared, bits.flat());
  for (const [name, { options }] of Object.entries(settings.enums)) {
    const tie = tieOf(name);
    mark(tie ? settingBits : shared, Object.values(options).flat());
    for (const [option, level] of Object.entries(tie?.[1] ?? {}))
      if (options[option]) getOrMake(choices, tie![0], () => []).push([level, options[option]]);
  }
  shared.forEach((word, frame) => (settingBits[frame] |= word));
  const all = [...choices].map(([sink, own]) => muxOf(sink, own));
  for (const { bits } of all) mark(muxBits, bits);
  const plain = all.filter(({ bits }) =>
    bits.every((bit) => ((shared[frameOf(bit)] >> rowOf(bit)) & 1) === 0),
  );
  const plainAt = new Int16Array(placeOf(TILE_FRAMES, 0)).fill(-1);
  plain.forEach(({ bits }, at) => bits.forEach((bit) => (plainAt[placeOf(frameOf(bit), rowOf(bit))] = at)));
  return { bySink: new Map(all.map((mux) => [mux.sink, mux])), plain, plainAt, muxBits, settingBits };
});
