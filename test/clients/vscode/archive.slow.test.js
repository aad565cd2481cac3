// The archive that `npm run vsix` makes.
import { chmodSync, cpSync, existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Project, removeScratch, ROOT, run } from '../../support/project.js';

afterAll(removeScratch);

/** A ZIP file's contents by name, read from its central directory. */
function unzip(bytes) {
  const end = bytes.lastIndexOf('PK\x05\x06');
  const files = {};
  for (let at = bytes.readUInt32LE(end + 16); at < end;) {
    const [method, name, extra, comment] = [10, 28, 30, 32].map((offset) => bytes.readUInt16LE(at + offset));
    const header = bytes.readUInt32LE(at + 42);
    const start = header + 30 + bytes.readUInt16LE(header + 26) + bytes.readUInt16LE(header + 28);
    const stored = bytes.subarray(start, start + bytes.readUInt32LE(at + 20));
    files[bytes.toString('utf8', at + 46, at + 46 + name)] = method === 0 ? stored : inflateRawSync(stored);
    at += 46 + name + extra + comment;
  }
  return files;
}

let files;
beforeAll(async () => {
  // Nothing is installed or built in this copy, as in a fresh clone.
  const clone = Project.of({});
  for (const name of ['package.json', '.npmrc', 'LICENSE', 'scripts', 'clients/vscode'])
    cpSync(path.join(ROOT, name), clone.path(name), { recursive: true });
  await run('npm', ['run', 'vsix'], { cwd: clone.folder });
  files = unzip(readFileSync(clone.path('build/refit.vsix')));
}, 600_000);

it("has a manifest with Refit's version, a licence, and nothing of the packer", () => {
  const { version } = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  expect(String(files['extension.vsixmanifest'])).toContain(`Id="refit" Version="${version}"`);
  expect(Object.keys(files)).toEqual(
    expect.arrayContaining(['[Content_Types].xml', 'extension/LICENSE.txt']),
  );
  expect(Object.keys(files).filter((name) => name.includes('vsce'))).toEqual([]);
});

it('holds all that the extension needs to start `refit lsp` and send it the first request', async () => {
  const unpacked = Project.of(files);
  // This stands in for Refit: it notes its arguments and the request, and then ends the editor.
  unpacked.write(
    'bin/refit',
    `#!${process.execPath}
    let text = process.argv.slice(2).join(' ') + '\\n';
    process.stdin.on('data', (data) => {
      if (!(text += data).endsWith('}')) return;
      require('node:fs').writeFileSync(__dirname + '/received', text);
      process.kill(process.ppid);
      process.exit();
    });`,
  );
  chmodSync(unpacked.path('bin/refit'), 0o755);
  const { stderr } = await run(
    process.execPath,
    [path.join(ROOT, 'test/support/vscode-host.cjs'), unpacked.path('extension')],
    { env: { PATH: unpacked.path('bin') }, timeout: 60_000 },
  ).catch((ended) => ended);
  expect([stderr, existsSync(unpacked.path('bin/received'))]).toEqual(['', true]);
  expect(unpacked.read('bin/received')).toMatch(/^lsp\nContent-Length[^]*"method":"initialize"/);
});
