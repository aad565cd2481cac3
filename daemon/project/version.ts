// What the package says of itself.
import { readdirSync, readFileSync } from 'node:fs';
import { digest } from '../../src/base/hash.js';

export const { version, description }: { version: string; description: string } = JSON.parse(
  readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'),
);

/** The folders, from here, whose files decide what layout a job gives. */
const ENGINE = ['../../src/', '../', '../../../data/'];
let known: string | undefined;

/** The version, with a hash of the code and the chips: two checkouts of one version may lay out differently. */
export function fingerprint(): string {
  const filesOf = (folder: URL): Uint8Array[] =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .map((name) => name.replaceAll('\\', '/'))
      .filter((name) => /\.(js|br)$/.test(name))
      .sort()
      .map((name) => readFileSync(new URL(name, folder)));
  return (known ??= `${version}+${digest(...ENGINE.flatMap((folder) => filesOf(new URL(folder, import.meta.url)))).slice(0, 8)}`);
}
