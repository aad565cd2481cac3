// Makes a chip from the device data in the package.
import { fail } from '../../base/diagnostic.js';
import type { DeviceData } from '../family.js';
import { Ice40Chip, packagesOf } from './chip.js';
import type { DieDatabase } from './database.js';
import { PARTS } from './parts.js';

export const dieFile = (die: string): string => `${die}.json`;
export const lookaheadFile = (grade: string): string => `${grade}.lookahead`;

export const loadDatabase = (die: string, data: DeviceData): DieDatabase =>
  JSON.parse(new TextDecoder().decode(data(dieFile(die))));

export function loadChip(
  data: DeviceData,
  device: string,
  packageName = PARTS[device].defaultPackage,
): Ice40Chip {
  const { die, grade } = PARTS[device];
  const database = loadDatabase(die, data);
  const packages = [...packagesOf(device, database).keys()];
  if (!packages.includes(packageName)) {
    fail('usage', `The ${device} has no package ${packageName}.`, {
      hint: `It comes in ${packages.join(', ')}.`,
    });
  }
  const stored = data(lookaheadFile(grade));
  return new Ice40Chip(
    device,
    packageName,
    database,
    stored && new Float32Array(new Uint8Array(stored).buffer),
  );
}
