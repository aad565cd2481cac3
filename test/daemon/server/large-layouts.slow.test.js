// A layout of 80,000 cells reaches every kind of subscriber, and the viewer draws only what is in view.
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { Geometry } from '../../../dist/clients/picture/geometry.js';
import { LIGHT } from '../../../dist/clients/picture/palette.js';
import { LAYERS, sceneOf } from '../../../dist/clients/picture/scene.js';
import { connect } from '../../../dist/protocol/index.js';
import { launch } from '../../support/browser.js';
import { describeWith } from '../../support/judges.js';
import { CELLS, largeLayout, serveLayouts } from '../../support/large-layout.js';

const first = largeLayout();
let server;
beforeAll(async () => {
  server = await serveLayouts(import.meta.dirname);
  server.publish(1, first);
});
afterAll(() => server.close());

const tablesOf = ({ cells, nets, signals }) => JSON.stringify([cells, nets, signals]);
const started = (revision) => ({ type: 'started', protocol: 1, revision, changed: [] });

/** A bare socket, with the type and revision of each message that it has read, and its size. */
async function bareSocket(query) {
  const socket = Object.assign(new WebSocket(`${server.url}/?${query}`), { seen: [] });
  socket.on('message', (data) => {
    const [, type, revision] = /"type":"(\w+)","protocol":1(?:,"revision":(\d+))?/.exec(data.subarray(0, 80));
    socket.seen.push({ name: `${type} ${revision ?? ''}`.trim(), size: data.length });
  });
  await once(socket, 'open');
  return socket;
}

const until = (socket, name) =>
  expect.poll(() => socket.seen.some((each) => each.name === name), { timeout: 60_000 }).toBe(true);

describeWith(['chromium'], 'the viewer', () => {
  it('shows it, and finds a cell', async () => {
    const browser = await launch();
    try {
      const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
      const faults = [];
      page.on('pageerror', (fault) => faults.push(fault));
      await page.goto(server.viewerUrl);
      await page.waitForSelector('#macros li', { timeout: 60_000 });
      const [search, fit] = await Promise.all(
        ['#search', '#fit'].map((id) => page.locator(id).boundingBox()),
      );
      expect(fit.y).toBeLessThan(search.y + search.height);
      await page.fill('#search', '[79999]');
      await page.press('#search', 'Enter');
      expect(await page.textContent('#selection')).toContain('3 readers');
      expect(faults).toEqual([]);
    } finally {
      await browser.close();
    }
  });
});

describe('a subscriber', () => {
  it('that asks for no parts gets one message, and then what was published meanwhile', async () => {
    const socket = await bareSocket('topics=layout,progress');
    server.hub.publish(started(2));
    await until(socket, 'started 2');
    expect(socket.seen.map(({ name }) => name)).toEqual(['hello', 'layout 1', 'started 2']);
    expect(socket.seen[1].size).toBeGreaterThan(16 << 20);
    socket.close();
  });

  it('that asks for parts gets small ones, from which its client makes the layout and follows an edit', async () => {
    const parts = [];
    const onMessage = ({ type, entries }) =>
      type === 'layoutPart' && parts.push(JSON.stringify(entries).length);
    const client = await connect(server.url, { WebSocket, topics: ['layout'], inParts: true, onMessage });
    await client.until(({ type }) => type === 'layout');
    expect(tablesOf(client.layout) === tablesOf(first)).toBe(true);
    expect(parts.length).toBeGreaterThan(50);
    expect(Math.max(...parts)).toBeLessThan(512 << 10);

    const cells = Object.entries(first.cells)
      .slice(1)
      .map(([site, cell]) => [site, site < 9000 ? { ...cell, line: 999 } : cell]);
    const edited = { ...first, cells: Object.fromEntries(cells) };
    parts.length = 0;
    server.publish(2, edited);
    const { delta } = await client.until(({ type }) => type === 'layoutDelta');
    expect([parts.length > 1, Object.keys(delta.cells).length, delta.nets]).toEqual([true, 9000, {}]);
    expect(tablesOf(client.layout) === tablesOf(edited)).toBe(true);
    client.close();
  });

  it('that is slow has little queued for it, and skips to the latest layout', async () => {
    const socket = await bareSocket('topics=layout&parts=1');
    socket.pause();
    const own = server.sockets.at(-1);
    await expect.poll(() => own.bufferedAmount).toBeGreaterThan(0);
    for (const revision of [3, 4]) server.publish(revision, first);
    server.publish(5, first, true);
    expect(own.bufferedAmount).toBeLessThan(1 << 20);
    socket.resume();
    await until(socket, 'failedLayout 5');
    const whole = socket.seen.map(({ name }) => name).filter((name) => !name.startsWith('layoutPart'));
    expect(whole).toEqual(['hello', 'layout 2', 'layout 4', 'failedLayout 5']);
    socket.close();
  });
});

describe('its picture', () => {
  const geometry = new Geometry(first.chip);
  const selection = { sites: first.nets['0.1'].to, nets: [first.nets['0.1']] };
  const figuresIn = (box, scale, options) =>
    sceneOf(geometry, first, { palette: LIGHT, layers: new Set(), ...options }, { box, scale }).reduce(
      (sum, { data }) => sum + data.split('M').length - 1,
      0,
    );

  it('has only the tiles and sites in view', () =>
    expect(figuresIn({ x: 20, y: 2, width: 10, height: 5 }, 80)).toBe(10 * 5 * (1 + 8)));

  it('has fewer figures than the design has cells, and with every layer not many more', () => {
    expect(figuresIn(geometry.whole, 8)).toBeLessThan(CELLS / 2);
    expect(figuresIn(geometry.whole, 20, { layers: new Set(LAYERS), selection })).toBeLessThan(CELLS * 1.25);
  });

  it('has row 0 at the top only where the chip says so', () => {
    const upwards = new Geometry({ ...first.chip, isTopDown: undefined });
    expect([geometry, upwards].map(({ sites }) => Math.floor(sites[0].y))).toEqual([2, 93]);
    for (const each of [geometry, upwards])
      expect(each.siteAt([each.sites[77].x, each.sites[77].y]).id).toBe(77);
  });
});
