// Chooses among the builds of a project.
import { fail, listSome } from '../../../src/base/diagnostic.js';
import { boardNameOf } from '../../../src/families/info.js';
import { PIN_FILE_SETTINGS } from '../../../src/families/infos.js';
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

const describe = ({ name, findings }: Build, keys: readonly string[]): string =>
  `${name} (${keys.flatMap((key) => findings.get<string>(key) ?? []).join(', ')})`.replace(' ()', '');

/** The items that pass a test, or all if none does. */
function preferring<Item>(items: Item[], test: (item: Item) => boolean): Item[] {
  return items.some(test) ? items.filter(test) : items;
}

/** The build, and those that could as well have been meant: by their names, or by their tops where they share its name. */
export async function chooseBuild(
  all: Build[],
  { names, settings, board }: BuildWish,
  ask?: Ask,
): Promise<{ build?: Build; rivals: string[]; otherTops: string[] }> {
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
  if (board)
    builds = preferring(builds, (build) =>
      describe(build, PIN_FILE_SETTINGS).toLowerCase().includes(boardNameOf(board)),
    );
  builds = preferring(builds, ({ isDefault }) => isDefault);
  const choices = builds.map((build) => describe(build, ['top', 'device', ...PIN_FILE_SETTINGS]));
  if (ask && builds.length > 1)
    return { build: builds[await ask('Which build?', choices)], rivals: [], otherTops: [] };
  const others = (values: string[]): string[] => [...new Set(values)].slice(1);
  const namesakes = builds.filter(({ name }) => name === builds[0].name);
  return {
    build: builds[0],
    rivals: others(builds.map(({ name }) => name)),
    otherTops: others(namesakes.flatMap(({ findings }) => findings.get<string>('top') ?? [])),
  };
}
