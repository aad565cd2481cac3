// Chooses among the builds of a project.
import { fail, listSome } from '../../../src/base/diagnostic.js';
import type { Build } from './scripts/builds.js';

/** Asks the user, and gives the index of their choice. It is only there in a terminal. */
export type Ask = (question: string, choices: string[]) => Promise<number>;

export interface BuildWish {
  /** The goals, scripts or environments that the user named. */
  names: string[];
  /** Settings that the user gave, which the build should agree with. */
  settings: Record<string, unknown>;
  board?: string;
}

const describe = ({ name, findings }: Build, keys: string[]): string =>
  `${name} (${keys.flatMap((key) => findings.get<string>(key) ?? []).join(', ')})`.replace(' ()', '');

/** The items that pass a test, or all if none does. */
function preferring<Item>(items: Item[], test: (item: Item) => boolean): Item[] {
  return items.some(test) ? items.filter(test) : items;
}

/** The build, and the names of those that could as well have been meant. `pinKey` is the pin file's setting. */
export async function chooseBuild(
  all: Build[],
  { names, settings, board }: BuildWish,
  pinKey: string,
  ask?: Ask,
): Promise<{ build?: Build; rivals: string[] }> {
  let builds = all.filter(({ name }) => names.length === 0 || names.includes(name));
  if (builds.length === 0 && names.length > 0)
    fail('usage', `${listSome(names)} builds no design that Refit can find.`, {
      hint:
        all.length > 0
          ? `These do: ${listSome(
              all.map(({ name }) => name),
              12,
            )}.`
          : 'Run refit init with no name, and it finds the sources itself.',
    });
  for (const [key, value] of Object.entries(settings).filter(([, each]) => each !== undefined))
    builds = preferring(builds, ({ findings }) => findings.get(key) === value);
  if (board) builds = preferring(builds, (build) => describe(build, [pinKey]).toLowerCase().includes(board));
  builds = preferring(builds, ({ isDefault }) => isDefault);
  const choices = builds.map((build) => describe(build, ['top', 'device', pinKey]));
  if (ask && builds.length > 1) return { build: builds[await ask('Which build?', choices)], rivals: [] };
  return { build: builds[0], rivals: [...new Set(builds.map(({ name }) => name))].slice(1) };
}
