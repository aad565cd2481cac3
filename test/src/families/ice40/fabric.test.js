import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { readChipText } from '../../../../dist/scripts/devices/chip-text.js';
import { Random } from '../../../../dist/src/base/random.js';
import { lookaheadOf, lookaheadTables } from '../../../../dist/src/fabric/lookahead.js';
import { Configuration } from '../../../../dist/src/families/ice40/configuration.js';
import { writeAsc } from '../../../../dist/src/families/ice40/write-asc.js';
import { writeBin } from '../../../../dist/src/families/ice40/write-bin.js';
import { chipOf } from '../../../support/flow.js';
import { icepack } from '../../../support/icestorm.js';
import { describeWith } from '../../../support/judges.js';
import { Project, removeScratch } from '../../../support/project.js';

afterAll(removeScratch);

const CHIP_TEXT = '/usr/share/fpga-icestorm/chipdb/chipdb-1k.txt';

describe('the iCE40 fabric', () => {
  it.each([
    ['hx1k', 1280, 16],
    ['hx8k', 7680, 32],
    ['up5k', 5280, 30],
  ])('of the %s has the data sheet’s cells, each pin on a wire', (device, logicCells, rams) => {
    const { sites } = chipOf(device).fabric;
    expect([0, 1].map((type) => sites.type.filter((other) => other === type).length)).toEqual([
      logicCells,
      rams,
    ]);
    expect(sites.pinWire.includes(-1)).toBe(false);
  });

  it.each(['hx1k', 'hx8k', 'up5k'])('of the %s ships the lookahead that its graph gives', (device) => {
    const { fabric } = chipOf(device);
    expect(new Float32Array(lookaheadOf(fabric).delay.buffer)).toEqual(lookaheadTables(fabric));
  });

  it('has delays that grow with distance, and are longer on a slower part', () => {
    const [fast, slow] = ['hx1k', 'lp1k'].map((device) => lookaheadOf(chipOf(device).fabric).siteDelay);
    expect(fast[1]).toBeLessThan(fast[4]);
    expect(fast[4]).toBeLessThan(fast[11]);
    expect(fast[4]).toBeLessThan(slow[4]);
  });
});

describeWith([CHIP_TEXT], 'the shipped data', () => {
  it('holds exactly the switches of IceStorm’s database', () => {
    const text = readFileSync(CHIP_TEXT, 'utf8');
    const { fabric, die } = chipOf('hx1k');
    const listed = [
      ...text.matchAll(/^\.(?:buffer|routing) (\d+) (\d+) (\d+) .*\n((?:[01]+ \d+\n)+)/gm),
    ].flatMap(([, x, y, target, rows]) =>
      rows.match(/\d+$/gm).map((source) => `${x} ${y} ${source} ${target}`),
    );
    const { info, source, target } = fabric.switches;
    const built = [...info].map(
      (packed, id) => `${packed & 255} ${(packed >> 8) & 255} ${source[id]} ${target[id]}`,
    );
    expect(built.sort().join() === listed.sort().join()).toBe(true);
    expect(JSON.stringify(readChipText(text).shapes) === JSON.stringify(die.database.shapes)).toBe(true);
  });
});

describeWith(['icepack'], 'the .bin writer', () => {
  it.each(['lp384', 'hx1k', 'hx8k', 'up5k', 'u4k'])(
    'equals icepack on random bits for the %s',
    async (device) => {
      const { die } = chipOf(device);
      const random = new Random(5);
      const configuration = new Configuration(die);
      configuration.bits.forEach((_, index) => (configuration.bits[index] = random.below(2)));
      const row = () => Array.from({ length: 256 }, () => random.below(2)).join('');
      for (const { id, type } of die.tiles)
        if (type === 'ramb') configuration.ramContents.set(id, Array.from({ length: 16 }, row));
      for (const name in die.database.extraBits) if (random.below(2)) configuration.extraBits.add(name);
      const project = Project.of({ 'a.asc': writeAsc(configuration) });
      expect((await icepack(project.path('a.asc'))).equals(writeBin(configuration))).toBe(true);
    },
  );
});
