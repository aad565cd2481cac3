// Makes a clone runnable: installs the dependencies when they are missing or stale, then compiles.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const modified = (file) => statSync(new URL(file, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function npm(...args) {
  const options = { cwd: root, stdio: 'inherit' };
  const { status } = spawnSync(process.execPath, [process.env.npm_execpath, ...args], options);
  if (status !== 0) process.exit(status ?? 1);
}

const stale = modified('node_modules/.package-lock.json') < modified('package-lock.json');
if (stale || !modified('node_modules/typescript')) npm('ci', '--include=dev');
npm('run', '--silent', 'build');
