// Loads an iCE40 part from the data in the package.
import { existsSync, readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { getOrMake } from '../../src/base/columns.js';
import { fail } from '../../src/base/diagnostic.js';
import { provideLookahead } from '../../src/fabric/lookahead.js';
import { Chip, packagesOf } from '../../src/families/ice40/chip.js';
import type { DieDatabase } from '../../src/families/ice40/database.js';
import { PARTS } from '../../src/families/ice40/parts.js';
import { ice40Target } from '../../src/families/ice40/target.js';
import type { Target } from '../../src/families/target.js';
import { kindOf } from '../../src/research/fabric-settings.js';
import type { Settings } from './settings.js';

export const dieFile = (die: string): URL => new URL(`../../../data/ice40/${die}.json.br`, import.meta.url);

export const lookaheadFile = (grade: string): URL =>
  new URL(`../../../data/ice40/${grade}.lookahead.br`, import.meta.url);

export function loadDatabase(die: string): DieDatabase {
  return JSON.parse(brotliDecompressSync(readFileSync(dieFile(die))).toString());
}

export function loadChip(device: string, packageName = PARTS[device].defaultPackage): Chip {
  const database = loadDatabase(PARTS[device].die);
  const packages = [...packagesOf(device, database).keys()];
  if (!packages.includes(packageName)) {
    fail('usage', `The ${device} has no package ${packageName}.`, {
      hint: `It comes in ${packages.join(', ')}.`,
    });
  }
  const chip = new Chip(device, packageName, database);
  const stored = lookaheadFile(PARTS[device].grade);
  if (existsSync(stored))
    provideLookahead(
      chip.fabric,
      new Float32Array(new Uint8Array(brotliDecompressSync(readFileSync(stored))).buffer),
    );
  return chip;
}

const parts = new Map<string, Target>();

/** Undefined for any other device. */
export function loadPart({ device, package: packageName }: Settings): Target | undefined {
  if (kindOf(device) !== 'ice40') return undefined;
  return getOrMake(parts, `${device} ${packageName}`, () => ice40Target(loadChip(device, packageName)));
}
