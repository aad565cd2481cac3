// The settings that every bitstream has. The database lacks them, so they are read off nextpnr's empty design.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { PartRecord, TileRecord } from '../../../src/families/ecp5/database.js';

const EMPTY = { modules: { top: { attributes: { top: 1 }, ports: {}, cells: {}, netnames: {} } } };

export function baseOf(device: string, tiles: TileRecord[]): PartRecord['base'] {
  const folder = mkdtempSync(path.join(tmpdir(), 'refit-'));
  writeFileSync(path.join(folder, 'empty.json'), JSON.stringify(EMPTY));
  const flags = [
    `--${device}`,
    '--package',
    'CABGA381',
    '--json',
    'empty.json',
    '--textcfg',
    'empty.config',
    '-q',
  ];
  execFileSync('nextpnr-ecp5', flags, { cwd: folder });
  const text = readFileSync(path.join(folder, 'empty.config'), 'utf8');
  rmSync(folder, { recursive: true });
  const indices = new Map(tiles.map(({ name, type }, tile) => [`${name}:${type}`, tile]));
  const records = text
    .split(/^\.tile /m)
    .slice(1)
    .map((record) => record.trim().split('\n'));
  return Object.fromEntries(records.map(([name, ...lines]) => [indices.get(name), lines]));
}
