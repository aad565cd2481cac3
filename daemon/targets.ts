// Loads a target: an iCE40 part from the data in the package, or a fabric that is made to measure.
import { existsSync, readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { getOrMake, keepRecent } from '../src/base/columns.js';
import { fail } from '../src/base/diagnostic.js';
import { provideLookahead } from '../src/fabric/lookahead.js';
import { isArchitectureFile, kindOf } from '../src/targets/fabric-settings.js';
import { Chip, packagesOf } from '../src/targets/ice40/chip.js';
import type { DieDatabase } from '../src/targets/ice40/database.js';
import { PARTS } from '../src/targets/ice40/parts.js';
import { ice40Target } from '../src/targets/ice40/target.js';
import type { Target } from '../src/targets/target.js';
import { fabricSettingsOf, tailoredTarget } from './fabrics.js';
import type { Files } from './files.js';
import { knobsOf, type Settings } from './settings.js';
import { hasLive } from './suits.js';

export const dieFile = (die: string): URL => new URL(`../../data/ice40/${die}.json.br`, import.meta.url);

export const lookaheadFile = (grade: string): URL =>
  new URL(`../../data/ice40/${grade}.lookahead.br`, import.meta.url);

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

/** The text of the architecture file, if the device is one. Reading it has it watched. */
export const architectureText = ({ device }: Settings, files: Files): string | undefined =>
  isArchitectureFile(device) ? files.read(device) : undefined;

const parts = new Map<string, Target>();
/** Each keeps large fabrics, and every edit of an architecture makes another. */
const tailored = new Map<string, Target>();
const MOST_TAILORED = 2;

export function loadTarget(settings: Settings, text?: string): Target {
  const { device, package: packageName, packer, placer, router, mapper, set } = settings;
  if (kindOf(device) === 'ice40')
    return getOrMake(parts, `${device} ${packageName}`, () => ice40Target(loadChip(device, packageName)));
  const key = JSON.stringify([
    device,
    text,
    [packer, placer, router, mapper],
    hasLive(settings),
    set.isolation,
    fabricSettingsOf(settings),
    set.retimeWhilePlacing && [set.effort, knobsOf(settings)],
  ]);
  return keepRecent(tailored, key, MOST_TAILORED, () => tailoredTarget(settings, text));
}
