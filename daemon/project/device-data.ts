// Reads the device data in the package.
import { existsSync, readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import type { DeviceData } from '../../src/families/family.js';
import type { FamilyInfo } from '../../src/families/info.js';

export const dataFileOf = ({ name: family }: FamilyInfo, name: string): URL =>
  new URL(`../../../data/${family}/${name}.br`, import.meta.url);

export const deviceDataOf =
  (info: FamilyInfo): DeviceData =>
  (name) =>
    existsSync(dataFileOf(info, name))
      ? brotliDecompressSync(readFileSync(dataFileOf(info, name)))
      : undefined;
