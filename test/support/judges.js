// Outside programs that tests rely on. A missing one is a visible skip for users and a failure in CI.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { describe, it } from 'vitest';

const isInstalled = (name) =>
  path.isAbsolute(name)
    ? existsSync(name)
    : process.env.PATH.split(path.delimiter).some((folder) => existsSync(path.join(folder, name)));

/** A `describe` that needs the given programs (or absolute files). */
export function describeWith(judges, title, body) {
  const missing = judges.filter((name) => !isInstalled(name)).join(', ');
  if (!missing) return describe(title, body);
  if (!process.env.CI) {
    console.warn(`Skipped "${title}": ${missing} not installed.`);
    return describe.skip(`${title} (needs ${missing})`, body);
  }
  return it(title, () => {
    throw new Error(`CI must install ${missing}`);
  });
}
