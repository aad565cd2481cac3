// Finds which family of chips a project is for, and the builds that its scripts describe for it.
import { type Diagnostic, fail, listSome, warning } from '../../../src/base/diagnostic.js';
import { FAMILIES, familyOf } from '../../../src/families/families.js';
import type { Family, ProjectReader } from '../../../src/families/family.js';
import { FAMILY_INFOS } from '../../../src/families/infos.js';
import { instantiations } from '../../../src/synth/verilog/instances.js';
import { type Flags, SETTINGS_FILE } from '../settings.js';
import { attempt } from './design.js';
import { type Build, findBuilds } from './scripts/builds.js';
import type { MakeCall } from './scripts/make.js';
import { SourceReader } from './sources.js';
import { type ProjectSurvey, survey } from './survey.js';

/** What the project's scripts say when they are read for one family. */
export interface Reading {
  family: Family;
  reader: ProjectReader;
  builds: Build[];
  warnings: Diagnostic[];
}

/** The families that the user's own settings leave. */
function familiesFor(given: Flags): readonly Family[] {
  const { device } = given;
  if (typeof device !== 'string') {
    const named = FAMILIES.filter(({ info }) => given[info.pinFile] !== undefined);
    return named.length > 0 ? named : FAMILIES;
  }
  const titles = FAMILY_INFOS.map(({ title }) => title).join(' and ');
  const hint = `For ${device}, a ${SETTINGS_FILE} needs only "files" and "device".`;
  return [familyOf(device) ?? fail('usage', `refit init is for ${titles} parts.`, { hint })];
}

function usesPrimitives(found: ProjectSurvey, { technology }: Family): boolean {
  const isPrimitive = (name: string): boolean =>
    technology.primitiveName.test(name) && !found.definers.has(name);
  return found.sources.some((file) =>
    [...(attempt(() => new SourceReader(found).read([file]))?.modules.values() ?? [])].some(
      (module) => instantiations(module, isPrimitive).length > 0,
    ),
  );
}

/** The readings whose family the folder's files speak for most: by its pin files, then its tools, then its cells. */
function likeliest(folder: string, readings: Reading[]): { best: Reading[]; hasSigns: boolean } {
  const found = survey(folder, readings[0].family, { files: [], include: [], libraries: [], define: {} });
  const signs: ((family: Family) => boolean)[] = [
    (family) =>
      found.pinFiles.some(
        (file) => attempt(() => family.readPins(found.files.read(file), file))?.constraints.pins.size,
      ),
    ({ info, technology }) =>
      [info.nextpnr.program, technology.flatSynthesis].some((name) => name && found.scripts.includes(name)),
    (family) => usesPrimitives(found, family),
  ];
  let [best, hasSigns] = [readings, false];
  for (const shows of signs) {
    const passed = best.length > 1 ? best.filter(({ family }) => shows(family)) : [];
    if (passed.length > 0) [best, hasSigns] = [passed, true];
  }
  return { best, hasSigns };
}

/** A reading for each family that the project builds for. Where no script shows one, the files choose. */
export async function readScripts(folder: string, given: Flags, call: MakeCall): Promise<Reading[]> {
  const readings = await Promise.all(
    familiesFor(given).map(async (family): Promise<Reading> => {
      const reader = await family.loadProjectReader();
      return { family, reader, ...findBuilds(folder, { info: family.info, reader, call }) };
    }),
  );
  if (readings.length === 1) return readings;
  const placed = readings.flatMap(({ builds }) => builds.filter(({ isForFamily }) => isForFamily));
  // Every family reads an Apio environment, but only the one that knows its board is meant.
  const isOwn = (build: Build): boolean =>
    build.isForFamily || !placed.some(({ name }) => name === build.name);
  if (placed.length > 0)
    return readings
      .filter(({ builds }) => builds.some(({ isForFamily }) => isForFamily))
      .map((reading) => ({ ...reading, builds: reading.builds.filter(isOwn) }));
  const { best, hasSigns } = likeliest(folder, readings);
  const [chosen, ...others] = best;
  if (hasSigns && others.length > 0) {
    const titles = listSome(others.map(({ family }) => family.info.title));
    chosen.warnings.push(
      warning('usage', `There are files for ${titles} here too; choose with --board or --device.`),
    );
  }
  return [chosen];
}
