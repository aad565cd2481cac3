// `refit lsp`, spoken to over its standard input and output as an editor does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createProtocolConnection } from 'vscode-languageserver/node';
import { counterProject, SETTINGS } from '../../support/counter.js';
import { descendantsOf, isRunning } from '../../support/processes.js';
import { CLI, removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const eventually = (read) => expect.poll(read, { timeout: 60_000 });

describe('refit lsp', () => {
  const project = counterProject();
  const uriOf = (name) => pathToFileURL(project.path(name)).href;
  const markers = new Map();
  const markersOf = (name) => () => markers.get(uriOf(name));
  const daemonPid = async () => JSON.parse((await project.refit(['status', '--json'])).stdout || '{}').pid;
  let child;
  let editor;
  let refreshes = 0;

  beforeAll(async () => {
    child = spawn(process.execPath, [CLI, 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
    editor = createProtocolConnection(child.stdout, child.stdin);
    editor.onNotification(
      'textDocument/publishDiagnostics',
      ({ uri, diagnostics }) => void markers.set(uri, diagnostics),
    );
    editor.onRequest('workspace/codeLens/refresh', () => void refreshes++);
    editor.listen();
    const capabilities = { workspace: { codeLens: { refreshSupport: true } } };
    await editor.sendRequest('initialize', { processId: null, rootUri: uriOf('.'), capabilities });
    await editor.sendNotification('initialized', {});
  });
  afterAll(() => child.kill());

  it('starts a daemon, and shows each module’s cells and slack on its line as it now is', async () => {
    await eventually(() => refreshes).toBeGreaterThan(0);
    const textDocument = {
      uri: uriOf('counter.v'),
      languageId: 'verilog',
      version: 1,
      text: `\n${project.read('counter.v')}`,
    };
    await editor.sendNotification('textDocument/didOpen', { textDocument });
    expect(await editor.sendRequest('textDocument/codeLens', { textDocument })).toMatchObject([
      {
        range: { start: { line: 2, character: 7 } },
        command: { title: expect.stringMatching(/^4\d logic cells · worst slack 7\d\.\d\d ns$/) },
      },
    ]);
    const hoverAt = (character) =>
      editor.sendRequest('textDocument/hover', {
        textDocument: { uri: uriOf('top.v') },
        position: { line: 2, character },
      });
    expect((await hoverAt(4)).contents.value).toMatch(/^counter: 4\d logic cells/);
    expect(await hoverAt(13)).toBeNull();
  });

  it("shows the verdict on the top module's line", async () => {
    const lenses = () =>
      editor.sendRequest('textDocument/codeLens', { textDocument: { uri: uriOf('top.v') } });
    await eventually(lenses).toMatchObject([
      { command: { title: expect.stringMatching(/verification: proved$/) } },
    ]);
  });

  it('shows an error on its line, and clears it', async () => {
    project.replace('counter.v', 'next ^ a', 'next ^');
    const range = { start: { line: 4, character: 4 }, end: { line: 4, character: 20 } };
    await eventually(markersOf('counter.v')).toMatchObject([{ severity: 1, code: 'syntax', range }]);
    project.replace('counter.v', 'next ^', 'next ^ a');
    await eventually(markersOf('counter.v')).toEqual([]);
  });

  it('shows a failing path on the lines that it runs through', async () => {
    project.write('refit.json', { ...SETTINGS, freq: 600 });
    await eventually(markersOf('counter.v')).toMatchObject([
      { severity: 1, code: 'timing', range: { start: { line: 3 } } },
      { severity: 3, code: 'timing', range: { start: { line: 2 } } },
    ]);
    const lens = async () =>
      (await editor.sendRequest('textDocument/codeLens', { textDocument: { uri: uriOf('counter.v') } }))[0]
        .command.title;
    await eventually(lens).toMatch(/worst slack -\d.* · build #\d+, which misses timing$/);
    project.write('refit.json', SETTINGS);
    await eventually(markersOf('counter.v')).toEqual([]);
    await eventually(lens).toMatch(/worst slack 7\d\.\d\d ns$/);
  });

  it('gives way to refit watch, follows that, and takes over again after it', async () => {
    expect(await daemonPid()).toBe(child.pid);
    const watch = await Watch.start(project, '--device', 'lp384');
    await eventually(markersOf('top.pcf')).toMatchObject([{ code: 'bad-pin' }]);
    await watch.stop();
    await eventually(markersOf('top.pcf')).toEqual([]);
  });

  it("shows the line that a daemon's failed test blames, for as long as that daemon runs", async () => {
    const watch = await Watch.start(project, '--test', 'echo "FATAL: top.v:2: the sum is wrong"; exit 1');
    await eventually(markersOf('top.v')).toMatchObject([
      { severity: 1, code: 'hook', message: 'the sum is wrong', range: { start: { line: 1 } } },
    ]);
    await watch.stop();
    await eventually(markersOf('top.v')).toEqual([]);
  });

  it.runIf(process.platform === 'linux')('leaves no process behind when the editor goes', async () => {
    const processes = descendantsOf(child.pid);
    expect(processes).not.toEqual([]);
    child.stdin.end();
    await once(child, 'exit');
    await eventually(() => processes.filter(isRunning)).toEqual([]);
  });
});
