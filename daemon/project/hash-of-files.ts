// Hashes a folder of Refit's own.
import { readdirSync, readFileSync } from 'node:fs';
import { digest } from '../../src/base/hash.js';

/** Of the contents of all files with an extension, at any depth. It is the same on any system. */
export const hashOfFiles = (folder: URL, extension: string): string =>
  digest(
    ...readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .map((name) => name.replaceAll('\\', '/'))
      .filter((name) => name.endsWith(extension))
      .sort()
      .map((name) => readFileSync(new URL(name, folder))),
  );
