// Requests, topics and catching up, through the typed client.
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { z } from 'zod';
import { attach, build, connect, watch as startDaemon } from '../../dist/clients/api/index.js';
import { counterProject, rawSocket, SETTINGS } from '../support/counter.js';
import { removeScratch, ROOT, run } from '../support/project.js';
import { Watch } from '../support/watch.js';

afterAll(removeScratch);

const clients = [];
afterEach(() => clients.splice(0).forEach((client) => client.close()));

describe('a client', () => {
  const project = counterProject();
  let watch;
  let step = 3;
  const edit = () => project.replace('counter.v', `'d${step};`, `'d${(step += 2)};`);
  const join = async (options) => clients[clients.push(await connect(watch.url, options)) - 1];
  const raw = async (query = '') => clients[clients.push(await rawSocket(watch.url + query)) - 1];
  beforeAll(async () => {
    watch = await Watch.start(project);
    await watch.first();
  });
  afterAll(() => watch.stop());

  it('that asks for nothing is first sent the latest outcome', async () => {
    expect(await (await raw()).until(Boolean)).toEqual(watch.client.latest);
  });

  it('is told the status', async () => {
    const { latest } = watch.client;
    expect(await watch.client.status()).toMatchObject({
      pid: watch.child.pid,
      folder: project.folder,
      state: 'built',
      latest,
    });
  });

  it('fetches the artifacts of the last result', async () => {
    for (const [artifact, file] of Object.entries(watch.client.latest.files)) {
      const { name, bytes } = await watch.client.fetch(artifact);
      expect([name, Buffer.from(bytes).equals(readFileSync(file))]).toEqual([`top.${artifact}`, true]);
    }
  });

  it('can ask for a build, and for a clean one', async () => {
    for (const [clean, scope] of [
      [false, 'none'],
      [true, 'full'],
    ]) {
      const revision = await watch.client.build({ clean });
      expect(await watch.client.outcomeAfter(revision - 1)).toMatchObject({ revision, scope });
    }
    expect((await watch.after(edit)).scope).not.toBe('full');
  });

  it('can cancel a build, which then changes nothing', async () => {
    const before = project.read('build/top.asc');
    expect(await watch.client.cancel()).toBeNull();
    project.write('refit.json', { ...SETTINGS, set: { effort: 100 }, placer: 'anneal' });
    const waiting = watch.client.wait().catch(({ code }) => code);
    const { revision } = await watch.client.until(({ stage }) => stage === 'place');
    expect(await watch.client.cancel()).toBe(revision);
    expect([await waiting, (await watch.client.status()).state]).toEqual(['cancelled', 'cancelled']);
    expect(project.read('build/top.asc')).toBe(before);
    project.write('refit.json', SETTINGS);
    expect(await watch.client.wait()).toMatchObject({ revision: revision + 1, scope: 'none' });
  });

  it('that waits never gets the outcome of older files', async () => {
    for (let round = 0; round < 4; round++) {
      edit();
      const waiting = watch.client.wait();
      // This save lands while the first is being built.
      if (round % 2)
        await watch.client
          .until(({ type }) => type === 'started')
          .then(() => project.replace('top.v', 'endmodule', 'oops endmodule'));
      expect((await waiting).type).toBe(round % 2 ? 'failure' : 'result');
      if (round % 2) project.replace('top.v', 'oops ', '');
    }
    const { revision } = await watch.client.wait();
    expect((await watch.client.wait()).revision).toBe(revision);
  });

  it('that waits gets its files back if they were removed', async () => {
    const before = project.read('build/top.asc');
    rmSync(project.path('build'), { recursive: true });
    await watch.client.wait();
    expect(project.read('build/top.asc')).toBe(before);
  });

  it('is sent only its topics', async () => {
    const socket = await raw('?topics=modules');
    const { revision } = await watch.after(edit);
    const { modules } = await socket.until((message) => message.revision === revision);
    expect(new Set(socket.received.map(({ type }) => type))).toEqual(new Set(['hello', 'modules']));
    const { utilization, fmaxMHz } = watch.client.latest;
    expect(modules.map(({ name }) => name)).toEqual(['top', 'counter']);
    expect(modules[0].cells).toBe(utilization.logicCells.used);
    expect(modules[0].ownCells + modules[1].cells).toBe(modules[0].cells);
    expect(modules[1].slackNs).toBeCloseTo(1000 / 12 - 1000 / fmaxMHz, 1);
  });

  it('gets the layout of a build for which only the modules had been asked', async () => {
    const editor = await join({ topics: ['modules'] });
    const seen = [];
    const { revision } = await watch.after(edit);
    await editor.until((message) => message.revision === revision);
    editor.subscribe(({ type }) => seen.push(type));
    const viewer = await join({ topics: ['layout'] });
    expect(await viewer.until(({ type }) => type === 'layout')).toMatchObject({ revision });
    expect(viewer.layout.signals['ticks.count']).toMatchObject({ width: 40, file: 'counter.v', line: 2 });
    await editor.status();
    expect(seen).toEqual(['modules']);
  });

  it('gets a layout as a snapshot, and then as small deltas that add up to the next snapshot', async () => {
    const client = await join({ topics: ['layout'] });
    const snapshot = await client.until(({ type }) => type === 'layout');
    for (const change of [edit, () => project.replace('top.v', 'count[3]', '(count[3] & count[9])')]) {
      const [delta] = await Promise.all([client.until(({ type }) => type === 'layoutDelta'), change()]);
      expect(JSON.stringify(delta).length).toBeLessThan(JSON.stringify(snapshot).length);
    }
    const { cells, changed, paths } = client.layout;
    expect(changed.map((site) => cells[site].name)).toContain('y');
    expect(changed.length).toBeLessThan(8);
    expect(1000 / paths[0].periodNs).toBeCloseTo(watch.client.latest.fmaxMHz, 1);
    const late = await join({ topics: [] });
    await late.setTopics(['layout']);
    expect(late.layout).toEqual(client.layout);
  });

  it('catches up on what it missed, in order and once', async () => {
    const sockets = [];
    let isCut = false;
    class Cuttable extends WebSocket {
      constructor(url) {
        super(url, isCut ? { origin: 'null' } : {});
        sockets.push(this);
      }
    }
    const client = await join({ WebSocket: Cuttable, reconnect: true, topics: ['outcomes'] });
    const { revision } = await client.outcomeAfter(0);
    const seen = [];
    client.subscribe((message) => message.type !== 'hello' && seen.push(message.revision));
    for (const edits of [0, 2]) {
      isCut = true;
      sockets.at(-1).terminate();
      for (let made = 0; made < edits; made++) await watch.after(edit);
      isCut = false;
      await client.until(({ type }) => type === 'hello');
      await client.status();
    }
    expect(seen).toEqual([revision, revision + 1, revision + 2]);
  });

  it('can check every message against the published JSON Schema', async () => {
    const schema = z.fromJSONSchema(JSON.parse((await project.refit(['schema', 'protocol'])).stdout));
    const socket = await raw('?topics=outcomes,progress,layout,modules');
    const request = { type: 'build', id: 'mine' };
    await socket.until(({ type }) => type === 'layout');
    [JSON.stringify(request), '{'].forEach((text) => socket.send(text));
    await socket.until(({ type }) => type === 'layoutDelta');
    expect(new Set(socket.received.map(({ type }) => type)).size).toBe(9);
    for (const message of [request, ...socket.received, ...watch.messages]) schema.parse(message);
    expect(schema.safeParse({ type: 'result', protocol: 1 }).success).toBe(false);
  });
});

describe('the heartbeat', () => {
  it('keeps a quiet connection, and gives up one that no longer answers', async () => {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(server, 'listening');
    let pings = 0;
    server.on('connection', (socket) => {
      socket.send(JSON.stringify({ type: 'hello', protocol: 1, instance: 'a', folder: '' }));
      const reply = (text) =>
        socket.send(JSON.stringify({ type: 'reply', protocol: 1, id: JSON.parse(text).id, value: {} }));
      socket.on('message', (text) => ++pings < 3 && reply(text));
    });
    const client = await connect(`ws://127.0.0.1:${server.address().port}`, { heartbeatMs: 100 });
    await client.closed;
    server.close();
    expect(pings).toBe(3);
  });
});

describe('a frame that cannot be parsed', () => {
  /** A client of a server that answers each request with the frames that `answer` gives. */
  async function served(answer, options) {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(server, 'listening');
    server.on('connection', (socket) => {
      socket.send(JSON.stringify({ type: 'hello', protocol: 1, instance: 'a', folder: '' }));
      socket.on('message', (text) => answer(JSON.parse(text)).forEach((frame) => socket.send(frame)));
    });
    const client = await connect(`ws://127.0.0.1:${server.address().port}`, options);
    clients.push(client, server);
    return client;
  }
  const reply = (id, value) => JSON.stringify({ type: 'reply', protocol: 1, id, value });

  it('is skipped and reported, and leads to one new subscription even if that is unreadable too', async () => {
    const bad = ['{', '', 'null', '7', '{"type":"result"}', '{"type":"result","protocol":1}'];
    const [asked, reasons] = [[], []];
    const client = await served(
      ({ type, id, topics }) => {
        if (type === 'subscribe') asked.push(topics);
        if (type === 'cancel') return [reply(id, { revision: null })];
        return [...bad, reply(id, topics ? { topics } : { revision: 4 })];
      },
      { topics: ['outcomes'], onUnreadable: (reason) => reasons.push(reason) },
    );
    expect(await client.build()).toBe(4);
    for (let round = 0; round < 2; round++) await client.cancel();
    expect([asked, reasons.length]).toEqual([[[], ['outcomes']], 3 * bad.length]);
  });

  it('fails the request that it answers', async () => {
    const client = await served(({ id }) => [JSON.stringify({ type: 'error', protocol: 1, id })]);
    await expect(client.status()).rejects.toMatchObject({ code: 'malformed' });
    expect(client.isConnected).toBe(true);
  });

  it('ends the connection if it is of another version', async () => {
    const client = await served(() => ['{"type":"result","protocol":2}'], { reconnect: true });
    await expect(client.status()).rejects.toMatchObject({ code: 'disconnected' });
    expect((await client.closed).message).toContain('protocol 2');
  });
});

describe('the programmatic API', () => {
  it('builds, watches and attaches', async () => {
    const project = counterProject();
    const { folder } = project;
    expect(await build({ folder, settings: { freq: 9000 } })).toMatchObject({
      diagnostics: [{ code: 'timing' }],
    });
    const daemon = await startDaemon({ folder, settings: { seed: 2, top: undefined } });
    await expect(startDaemon({ folder })).rejects.toMatchObject({ code: 'usage' });
    expect(await (await attach(project.path('build'))).wait()).toMatchObject({ type: 'result', top: 'top' });
    await daemon.close();
    expect(await attach(folder)).toBeUndefined();
  });

  it('is what the package exports, and lets a program end', async () => {
    const program = `import { build } from 'refit-fpga'; console.log((await build({ folder: process.argv[1] })).type);`;
    const args = ['--input-type=module', '--eval', program, counterProject().folder];
    expect((await run(process.execPath, args, { cwd: ROOT })).stdout).toBe('result\n');
  });
});
