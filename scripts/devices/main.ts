// Derives data/ice40/ from Project IceStorm's chip database: `npm run devices [-- FOLDER]`.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { brotliCompressSync } from 'node:zlib';
import { dataFileOf, deviceDataOf } from '../../daemon/project/device-data.js';
import { lookaheadTables } from '../../src/fabric/lookahead.js';
import type { DieDatabase } from '../../src/families/ice40/database.js';
import { ICE40_INFO } from '../../src/families/ice40/info.js';
import { dieFile, loadChip, lookaheadFile } from '../../src/families/ice40/load.js';
import { PARTS } from '../../src/families/ice40/parts.js';
import { readChipText } from './chip-text.js';
import { readTimingText } from './timing-text.js';

const folder = process.argv[2] ?? '/usr/share/fpga-icestorm/chipdb';
const read = (name: string): string => readFileSync(path.join(folder, name), 'utf8');
const parts = Object.values(PARTS);

for (const die of new Set(parts.map((part) => part.die))) {
  const grades = parts.filter((part) => part.die === die).map(({ grade }) => grade);
  const database: DieDatabase = {
    ...readChipText(read(`chipdb-${die}.txt`)),
    delays: Object.fromEntries(grades.map((grade) => [grade, readTimingText(read(`timings_${grade}.txt`))])),
  };
  const packed = brotliCompressSync(JSON.stringify(database));
  writeFileSync(dataFileOf(ICE40_INFO, dieFile(die)), packed);
  console.log(`${die}: ${database.shapes.length} tile shapes, ${packed.length} bytes`);
}

for (const [grade, device] of new Map(Object.entries(PARTS).map(([name, part]) => [part.grade, name]))) {
  const { fabric } = loadChip(deviceDataOf(ICE40_INFO), device);
  const measured = lookaheadTables({ ...fabric, storedLookahead: undefined });
  writeFileSync(dataFileOf(ICE40_INFO, lookaheadFile(grade)), brotliCompressSync(measured));
}
