// The families of real chips, with their code.
import { ECP5 } from './ecp5/family.js';
import type { Family } from './family.js';
import { ICE40 } from './ice40/family.js';
import { familyInfoOf } from './infos.js';

export const FAMILIES: readonly Family[] = [ICE40, ECP5];

/** The family of a device. Undefined for a device that is no real chip. */
export const familyOf = (device: string): Family | undefined =>
  FAMILIES.find(({ info }) => info === familyInfoOf(device));
