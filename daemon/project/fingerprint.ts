// Tells this build of Refit from any other, since two checkouts of one version may lay a design out differently.
import { digest } from '../../src/base/hash.js';
import { CODE_HASH } from './code-hash.js';
import { hashOfFiles } from './hash-of-files.js';
import { version } from './version.js';

const DATA_HASH = hashOfFiles(new URL('../../../data/', import.meta.url), '.br');

export const FINGERPRINT = `${version}+${digest(CODE_HASH, DATA_HASH).slice(0, 8)}`;
