// What the daemon refuses, and what it survives. Every server here is one that the test started on loopback.
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { createServer } from 'node:net';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { counterProject, rawSocket, SETTINGS } from '../../support/counter.js';
import { describeWith } from '../../support/judges.js';
import { descendantsOf, isRunning } from '../../support/processes.js';
import { findProgram } from '../../support/programs.js';
import { removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

async function httpGet(url, options = {}) {
  const [response] = await once(get(url, { agent: false, ...options }), 'response');
  return {
    status: response.statusCode,
    headers: response.headers,
    body: (await response.toArray()).join(''),
  };
}

const refusalOf = (url, options) =>
  rawSocket(url, options).then(
    (socket) => socket.close(),
    ({ message }) => /\d+/.exec(message)[0],
  );

describe('a daemon', () => {
  const project = counterProject({ 'secret.txt': 'hidden' });
  let watch;
  const ask = (socket, request) => {
    socket.received.length = 0;
    socket.send(typeof request === 'object' && !Buffer.isBuffer(request) ? JSON.stringify(request) : request);
    return socket.until(({ type }) => type === 'reply' || type === 'error');
  };
  beforeAll(async () => {
    watch = await Watch.start(project, '--allow-origin', 'http://localhost:5173');
    await watch.first();
  });
  afterAll(() => watch.stop());

  it.runIf(process.platform === 'linux')('listens on loopback alone', () => {
    const port = Number(new URL(watch.url).port).toString(16).toUpperCase().padStart(4, '0');
    const tables = ['tcp', 'tcp6'].map((name) => `/proc/net/${name}`).filter(existsSync);
    const listening = tables.flatMap(
      (file) => readFileSync(file, 'utf8').match(new RegExp(`\\w+(?=:${port} \\S+ 0A)`, 'g')) ?? [],
    );
    expect(listening).toEqual(['0100007F']);
  });

  it.each([
    { origin: 'https://example.com' },
    { origin: 'http://localhost:1' },
    { origin: 'null' },
    { host: 'example.com' },
    { host: 'localhost.example.com', origin: 'http://localhost.example.com' },
  ])('gives a foreign page with %j neither the socket nor the viewer', async (headers) => {
    expect(await refusalOf(watch.url, { headers })).toBe('401');
    expect((await httpGet(watch.viewerUrl, { headers })).status).toBe(401);
  });

  it('lets in its own page, which nobody may frame, and one that it was told to allow', async () => {
    for (const origin of [new URL(watch.viewerUrl).origin, 'http://localhost:5173'])
      expect(await refusalOf(watch.url, { origin })).toBeUndefined();
    const { status, headers } = await httpGet(watch.viewerUrl);
    expect([status, headers['content-security-policy']]).toEqual([
      200,
      expect.stringContaining("frame-ancestors 'none'"),
    ]);
  });

  it('reads no file and takes no command on a request’s word', async () => {
    for (const path of ['/secret.txt', '/../secret.txt', '/%2e%2e/secret.txt', '//', '/build/top.bin', '*'])
      expect((await httpGet(watch.viewerUrl, { path })).status).toBe(404);
    const socket = await rawSocket(watch.url);
    for (const artifact of ['secret.txt', '../secret.txt', project.path('secret.txt'), '__proto__'])
      expect(await ask(socket, { type: 'fetch', id: 1, artifact })).toMatchObject({
        id: 1,
        code: 'no-artifact',
      });
    for (const extra of [{ exec: 'true' }, { files: ['secret.txt'] }, { out: '.' }])
      expect(await ask(socket, { type: 'build', id: 2, ...extra })).toMatchObject({
        id: 2,
        code: 'malformed',
      });
    expect((await watch.client.status()).revision).toBe(1);
    socket.close();
  });

  it('answers a malformed message with an error, and goes on', async () => {
    const socket = await rawSocket(watch.url);
    for (const text of [
      '',
      '{',
      'null',
      '[]',
      '"ping"',
      '{"type":"ping"}',
      '{"type":"ping","id":{}}',
      '['.repeat(4000),
      Buffer.of(255),
    ])
      expect(await ask(socket, text)).toMatchObject({ type: 'error', id: null });
    expect(await ask(socket, { type: 'dance', id: 'a' })).toMatchObject({ id: 'a', code: 'unknown-request' });
    expect(await ask(socket, { type: 'subscribe', id: 3, topics: ['all'] })).toMatchObject({
      id: 3,
      code: 'malformed',
    });
    expect(await ask(socket, { type: 'ping', id: 4 })).toMatchObject({ type: 'reply', id: 4 });
    socket.close();
  });

  it('closes a connection that sends too large a message', async () => {
    const socket = await rawSocket(watch.url);
    socket.send('x'.repeat(5000));
    expect((await once(socket, 'close'))[0]).toBe(1009);
  });

  it('refuses requests past its rate, and closes a connection that goes on', async () => {
    const socket = await rawSocket(`${watch.url}?topics=`);
    for (let id = 0; id < 280; id++) socket.send(JSON.stringify({ type: 'ping', id }));
    const flood = setInterval(() => socket.send('{}'), 5);
    await once(socket, 'close').finally(() => clearInterval(flood));
    const replies = socket.received.filter(({ type }) => type === 'reply');
    expect(replies.length).toBeGreaterThanOrEqual(100);
    expect(replies.length).toBeLessThan(200);
    expect(socket.received.some(({ code }) => code === 'rate')).toBe(true);
  });

  it('drops a client that does not read, and keeps the others', async () => {
    const subscribers = async () => (await watch.client.status()).subscribers;
    await expect.poll(subscribers, { timeout: 20_000 }).toBe(1);
    const socket = await rawSocket(watch.url);
    socket.pause();
    expect(await subscribers()).toBe(2);
    // Within its rate, but for far more bytes than the system and the daemon will hold.
    for (let id = 0; id < 95; id++) socket.send(JSON.stringify({ type: 'fetch', id, artifact: 'asc' }));
    await expect.poll(subscribers, { timeout: 9000 }).toBe(1);
    socket.terminate();
  });

  it('keeps a second one out of its folder, and out of its port', async () => {
    const second = await project.refit(['watch']);
    expect(second).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`already: process ${watch.child.pid}, at ${watch.viewerUrl}`),
    });
    const other = await counterProject().refit(['watch', '--port', new URL(watch.url).port]);
    expect(other).toMatchObject({ status: 2, stderr: expect.stringContaining('it is in use') });
  });

  it('that was killed does not block the next, which takes any port if its usual one is gone', async () => {
    await watch.stop('SIGKILL');
    const { url } = watch;
    const squatter = createServer().listen(new URL(url).port, '127.0.0.1');
    await once(squatter, 'listening');
    watch = await Watch.start(project);
    squatter.close();
    expect(watch.url).not.toBe(url);
  });
});

describe('--host', () => {
  it('needs a token, and cannot come from refit.json', async () => {
    const project = counterProject();
    expect(await project.refit(['watch', '--host', '127.0.0.1'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('needs a token'),
    });
    project.write('refit.json', { ...SETTINGS, host: '127.0.0.1' });
    expect(await project.refit(['watch'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"host" is not a setting'),
    });
  });

  it('lets in only those who present it, and never prints it', async () => {
    const project = counterProject();
    const watch = await Watch.start(project, '--host', '127.0.0.1', '--token', 'open sesame');
    try {
      for (const query of ['', '?token=', '?token=open']) {
        expect(await refusalOf(watch.url + query)).toBe('401');
        expect((await httpGet(watch.viewerUrl + query)).status).toBe(401);
      }
      const headers = { authorization: 'Bearer open sesame', host: 'bench.example' };
      expect(await refusalOf(watch.url, { headers })).toBeUndefined();
      expect(await refusalOf(watch.url, { headers, origin: 'https://example.com' })).toBe('401');
      expect((await httpGet(`${watch.viewerUrl}?token=open+sesame`)).status).toBe(200);
      const { status, stdout } = await project.refit(['status', '--json']);
      expect([status, stdout + JSON.stringify(watch.messages)]).toEqual([
        0,
        expect.not.stringContaining('sesame'),
      ]);
    } finally {
      await watch.stop();
    }
  });
});

describe('a crashed worker', () => {
  it('is restarted, and goes on from the cached layout; one that crashes again is reported', async () => {
    // It takes one character from the file for each compile that it ends.
    const project = counterProject({
      crashes: '',
      'crash.cjs': `const fs = require('node:fs');
const { parentPort } = require('node:worker_threads');
const on = parentPort?.on.bind(parentPort);
if (on) parentPort.on = (type, listener) => on(type, (message) => {
  const left = message.type === 'compile' ? fs.readFileSync('crashes', 'utf8') : '';
  if (!left) return listener(message);
  fs.writeFileSync('crashes', left.slice(1));
  if (left[0] === 'x') process.exit(3);
  throw new Error('planted');
});`,
    });
    project.env = { NODE_OPTIONS: '--require ./crash.cjs' };
    const watch = await Watch.start(project);
    const crashing = (crashes, before, after) =>
      watch.after(() => {
        project.write('crashes', crashes);
        project.replace('counter.v', before, after);
      });
    try {
      await watch.after(() => watch.client.build());
      expect(await crashing('x', 'd3', 'd5')).toMatchObject({
        type: 'result',
        scope: expect.not.stringMatching('full'),
      });
      expect(project.read('crashes')).toBe('');
      expect((await crashing('xt', 'd5', 'd7')).diagnostics).toMatchObject([
        { code: 'internal', message: expect.stringContaining('planted') },
      ]);
      expect((await watch.client.wait()).type).toBe('result');
    } finally {
      await watch.stop();
    }
  });
});

describeWith(['yosys', '/proc/self/stat'], 'with a Yosys that misbehaves', () => {
  /** `fault` is shell text that runs before each job. */
  function faultyProject(fault) {
    const project = counterProject();
    project.write(
      'bin/yosys',
      `#!/bin/sh\n[ "$1" = -V ] || { mark='${project.path('mark')}'; ${fault}; }\nexec '${findProgram('yosys')}' "$@"\n`,
    );
    chmodSync(project.path('bin/yosys'), 0o755);
    project.env = { PATH: `${project.path('bin')}:${process.env.PATH}` };
    return project;
  }

  it('a crash of it is made good', async () => {
    const project = faultyProject('mkdir "$mark" 2>/dev/null && kill -SEGV $$');
    const watch = await Watch.start(project);
    const outcome = await watch.first();
    await watch.stop();
    expect([existsSync(project.path('mark')), outcome.type]).toEqual([true, 'result']);
  });

  it.each(['SIGINT', 'SIGTERM'])('%s in the middle of its work leaves no process behind', async (signal) => {
    const watch = await Watch.start(faultyProject('sleep 600'));
    await expect
      .poll(() => descendantsOf(watch.child.pid, 'sleep').length, { timeout: 30_000 })
      .toBeGreaterThan(0);
    const processes = descendantsOf(watch.child.pid);
    expect(await watch.stop(signal)).toBe(0);
    await expect.poll(() => processes.filter(isRunning), { timeout: 10_000 }).toEqual([]);
  });
});
