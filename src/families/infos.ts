// The families of real chips, as the settings and the command line know them.
import { ECP5_INFO } from './ecp5/info.js';
import { ICE40_INFO } from './ice40/info.js';
import type { Board, FamilyInfo } from './info.js';

const INFOS = [ICE40_INFO, ECP5_INFO] as const;

export const FAMILY_INFOS: readonly FamilyInfo[] = INFOS;
/** The family of a project that names no device. */
export const [DEFAULT_FAMILY] = FAMILY_INFOS;

type KeysOfAny<Flags> = Flags extends unknown ? keyof Flags : never;
export type PinFileSetting = (typeof INFOS)[number]['pinFile'];
export type FamilyFlagName = KeysOfAny<(typeof INFOS)[number]['flags']>;

export type FamilyOptionName = KeysOfAny<(typeof INFOS)[number]['options']>;

export const PIN_FILE_SETTINGS: readonly PinFileSetting[] = INFOS.map(({ pinFile }) => pinFile);

export const PART_NAMES = FAMILY_INFOS.flatMap(({ parts }) => Object.keys(parts));

export const BOARD_PRESETS: Readonly<Record<string, Board>> = Object.assign(
  {},
  ...FAMILY_INFOS.map(({ boards }) => boards),
);

/** The family of a device. Undefined for a device that is no real chip. */
export const familyInfoOf = (device: string): FamilyInfo | undefined =>
  FAMILY_INFOS.find(({ parts }) => Object.hasOwn(parts, device));

/** The path of the bitstream among a result's files, if it has one. */
export function bitstreamOf({
  device,
  files,
}: {
  device: string;
  files: Record<string, string>;
}): string | undefined {
  const family = familyInfoOf(device);
  return family && files[family.bitstream];
}

/** The suffix of the file that configures a result's device: its bitstream, or else a text, as on a research fabric. */
export function configurationSuffixOf({
  device,
  files,
}: {
  device: string;
  files: Record<string, string>;
}): string | undefined {
  const { bitstream = 'config', textBitstream = 'config' } = familyInfoOf(device) ?? {};
  return [bitstream, textBitstream].find((suffix) => suffix in files);
}

/**
 * The family that a command line of nextpnr is for: that of its part, or else of its files. `isGiven` takes a flag
 * without its dashes.
 */
export const familyOfFlags = (isGiven: (flag: string) => boolean): FamilyInfo =>
  FAMILY_INFOS.find(({ parts }) => Object.keys(parts).some(isGiven)) ??
  FAMILY_INFOS.find(({ pinFile, nextpnr }) => [pinFile, nextpnr.output].some(isGiven)) ??
  DEFAULT_FAMILY;
