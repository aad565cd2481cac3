// Rebuilds a netlist from the text of a fuse map and the chip's description alone, refusing whatever the chip could not
// do.
import { NONE } from '../../../../base/ids.js';
import { reject } from '../../../../check/reject.js';
import type { DecodedBlock } from '../../lut/check/rebuild.js';
import type { CpldChip } from '../chip.js';

interface Section {
  readonly number: number;
  readonly clock?: string;
  select: string[];
  readonly terms: Map<number, { literals: string; sums: string }>;
  readonly macrocells: string[][];
}

function indexIn(word: string, count: number, what: string): number {
  return /^\d+$/.test(word) && Number(word) < count
    ? Number(word)
    : reject(`the chip has no ${what} ${word}`);
}

function checkCrosspoints({ crosspoints, size }: CpldChip, { terms, macrocells }: Section): void {
  if (macrocells.some(([, , polarity, init]) => polarity !== 'plain' || init))
    reject('a lone array has no inverters or registers');
  for (const [row, { literals, sums }] of terms) {
    const columns = [...literals.matchAll(/[01]/g)].map(
      ({ 0: literal, index }) => 2 * index + Number(literal),
    );
    for (const { index } of sums.matchAll(/1/g)) columns.push(2 * size.inputs + index);
    if (columns.some((column) => crosspoints![row][column] !== '1'))
      reject(`term ${row} needs a crosspoint that is not there`);
  }
}

/** Checks term borrowing: a macrocell's own terms all go to one macrocell, and no macrocell on the way is an output. */
function checkShares({ size }: CpldChip, { number, terms, macrocells }: Section): void {
  const used = macrocells.map(([macrocell]) => Number(macrocell));
  for (const [row, { sums }] of terms) {
    const owner = Math.floor((row * size.outputs) / size.terms);
    const taker = Math.min(...used.filter((macrocell) => macrocell >= owner));
    if (sums.indexOf('1') !== taker || sums.lastIndexOf('1') !== taker || taker - owner > size.borrows!)
      reject(`term ${row} of PLA ${number} goes to a macrocell that cannot have it`);
  }
}

class FuseReader {
  private readonly sections = new Map<number, Section>();
  private section?: Section;
  private readonly onTrack = new Map<number, DecodedBlock>();
  private readonly outputs: [string, string][] = [];

  constructor(private readonly chip: CpldChip) {}

  readLine([kind, ...words]: string[]): void {
    const { chip, sections } = this;
    const { size } = chip;
    if (kind === 'input')
      this.drive(indexIn(words[0], chip.inputs, 'input pad'), {
        kind,
        name: words[1],
        site: NONE,
        table: '',
        drivers: [],
      });
    if (kind === 'output' && this.outputs.push([words[0], words[1]]) > chip.outputs)
      reject('there are too many outputs');
    if (kind === 'pla') {
      const number = indexIn(words[0], chip.plas, 'PLA');
      if (sections.has(number)) reject(`PLA ${number} is programmed twice`);
      sections.set(
        number,
        (this.section = { number, clock: words[1], select: [], terms: new Map(), macrocells: [] }),
      );
    }
    if (kind === 'select') this.section!.select = words;
    if (kind === 'macrocell') this.section!.macrocells.push(words);
    if (kind !== 'term') return;
    const [row, literals, sums] = [indexIn(words[0], size.terms, 'term'), words[1], words[2]];
    const isSound =
      literals.length === size.inputs &&
      sums.length === size.outputs &&
      /^[01-]* [01]*$/.test(`${literals} ${sums}`);
    if (!isSound || this.section!.terms.has(row))
      reject(`term ${row} of PLA ${this.section!.number} is malformed or given twice`);
    this.section!.terms.set(row, { literals, sums });
  }

  finish(): DecodedBlock[] {
    const { chip } = this;
    const made = [...this.sections.values()].map((section) => ({
      section,
      blocks: this.addMacrocells(section),
    }));
    for (const { section, blocks } of made) {
      if (chip.crosspoints) checkCrosspoints(chip, section);
      if (chip.size.borrows !== undefined) checkShares(chip, section);
      const drivers = section.select.map((track, pin) =>
        track === '-' ? undefined : this.selected(track, pin),
      );
      for (const block of blocks)
        Object.assign(block, { drivers, clock: block.init && this.sourceOf(section.clock).name });
    }
    const pads = this.outputs.map(([track, name]) => ({
      kind: 'output',
      name,
      site: NONE,
      table: '',
      drivers: [this.sourceOf(track)],
    }));
    return [...this.onTrack.values(), ...pads];
  }

  private addMacrocells({ number, terms, macrocells }: Section): DecodedBlock[] {
    const { size, inputs } = this.chip;
    return macrocells.map(([word, name, polarity, init]) => {
      const macrocell = indexIn(word, size.outputs, 'macrocell');
      const cubes = [...terms.values()].flatMap(({ literals, sums }) =>
        sums[macrocell] === '1' ? literals : [],
      );
      const block = {
        kind: 'macrocell',
        name,
        site: NONE,
        table: '',
        sum: { cubes, isInverted: polarity === 'inverted' },
        init,
        drivers: [],
      };
      this.drive(inputs + number * size.outputs + macrocell, block);
      return block;
    });
  }

  private drive(track: number, block: DecodedBlock): void {
    if (this.onTrack.has(track)) reject(`track ${track} has two drivers`);
    this.onTrack.set(track, block);
  }

  private sourceOf(track?: string): DecodedBlock {
    return this.onTrack.get(Number(track)) ?? reject(`nothing drives track ${track}`);
  }

  private selected(track: string, pin: number): DecodedBlock {
    const { crossbar, crosspoints } = this.chip;
    const source = this.sourceOf(track);
    const isThere = crosspoints ? Number(track) === pin : !crossbar || crossbar[Number(track)][pin] === '1';
    return isThere ? source : reject(`no switch leads from track ${track} to input ${pin}`);
  }
}

export function readFuses(chip: CpldChip, text: string): DecodedBlock[] {
  const reader = new FuseReader(chip);
  for (const line of text.split('\n')) reader.readLine(line.split(' '));
  return reader.finish();
}
