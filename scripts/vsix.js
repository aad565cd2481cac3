// `npm run vsix [-- FILE]`: packs the VS Code extension with its dependencies. It works in a temporary folder, so that
// the packer, which is large, is installed only for those who use it.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const FILES = [
  ...['extension.cjs', 'package.json', 'package-lock.json'].map((name) => `clients/vscode/${name}`),
  'LICENSE',
];

const [given] = process.argv.slice(2);
const archive = given
  ? path.resolve(process.env.INIT_CWD ?? '.', given)
  : path.join(ROOT, 'build/refit.vsix');
const folder = mkdtempSync(path.join(tmpdir(), 'refit-vsix-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

function node(...args) {
  const { status } = spawnSync(process.execPath, args, { cwd: folder, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

for (const file of FILES) copyFileSync(path.join(ROOT, file), path.join(folder, path.basename(file)));
mkdirSync(path.dirname(archive), { recursive: true });
// The packer's install scripts download programs for signing and publishing, which packing does not need.
node(process.env.npm_execpath, 'ci', '--include=dev', '--ignore-scripts');
node('node_modules/@vscode/vsce/vsce', 'package', '--allow-missing-repository', '--out', archive);
