// Selecting, searching, keys, reloads and narrow windows in the viewer, in Chromium.
import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from 'vitest';
import { launch } from '../../support/browser.js';
import { counterProject, SETTINGS } from '../../support/counter.js';
import { describeWith } from '../../support/judges.js';
import { removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const eventually = (read) => expect.poll(read, { timeout: 60_000 });
const bitsOf = (name, count) => Array.from({ length: count }, (_, bit) => `${name}[${bit}]`);

describeWith(['chromium'], 'the viewer in everyday use', () => {
  const project = counterProject();
  const originals = Object.fromEntries(
    ['top.v', 'counter.v', 'refit.json'].map((name) => [name, project.read(name)]),
  );
  let [watch, browser, page, faults] = [];
  const textOf = (selector) => () => page.textContent(selector);
  const namesIn = (list) => page.locator(`#selection .${list} .name`).allTextContents();

  /** Waits until the page shows the layout of the files as they are now. */
  async function settled() {
    const { revision, type, summary } = await watch.client.wait();
    await eventually(textOf('#state')).toContain(`#${revision}`);
    await eventually(textOf('#state')).toMatch(/^(Built|Failed)/);
    if (type === 'result' || summary) await page.waitForSelector('#macros li');
  }

  async function find(query) {
    await page.fill('#search', query);
    const kind = await page.textContent('#found li:first-child .faint');
    await page.keyboard.press('Enter');
    return kind;
  }

  /** What the footer says of the middle of the canvas, or of a point some pixels from it. */
  async function inTheMiddle(offset = 0) {
    const { x, y, width, height } = await page.locator('#chip').boundingBox();
    await page.mouse.move(x + width / 2 + offset, y + height / 2 + offset);
    return page.textContent('#pointed');
  }

  /** Whether all of an element shows, within the window and every box that could clip it. */
  const isInView = (selector) =>
    page.$eval(selector, (item) => {
      const { IntersectionObserver } = item.ownerDocument.defaultView;
      return new Promise((resolve) =>
        new IntersectionObserver(([{ intersectionRatio }]) => resolve(intersectionRatio > 0.995)).observe(
          item,
        ),
      );
    });

  beforeAll(async () => {
    [watch, browser] = await Promise.all([Watch.start(project, '--set', 'autoVerify=false'), launch()]);
  });
  beforeEach(async () => {
    for (const [name, text] of Object.entries(originals)) project.write(name, text);
    await watch.client.wait();
    faults = [];
    page = await browser.newPage({ viewport: { width: 1100, height: 700 }, reducedMotion: 'reduce' });
    page.on('pageerror', (fault) => faults.push(fault));
    await page.goto(watch.viewerUrl);
    await settled();
  });
  afterEach(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  afterAll(() => Promise.all([browser?.close(), watch?.stop()]));

  it("lists a clicked cell's drivers and readers, and goes to the one that is chosen", async () => {
    await find('y');
    await page.keyboard.press('Escape');
    expect(await page.isVisible('#selection')).toBe(false);
    await eventually(inTheMiddle).toMatch(/^y · /);
    await page.click('#chip');
    expect(await page.textContent('#selection p')).toBe('y top.v:4');
    expect(await namesIn('drivers')).toEqual([
      expect.stringMatching(/^global/),
      'ticks.count[3]',
      'ticks.count[39]',
    ]);
    expect(await page.textContent('#selection .drivers li:first-child .note')).toBe('clk');
    expect(await namesIn('readers')).toEqual(['port y']);
    await page.click('#selection .drivers li:last-child button');
    await eventually(inTheMiddle).toMatch(/^ticks.count\[39\] · /);
    expect(await namesIn('readers')).toContain('y');
  });

  it('keeps a cell selected when a build moves it, removes it, and brings it back', async () => {
    const placeOf = (text) => /at \(\d+, \d+\)/.exec(text)[0];
    await find('y');
    await eventually(inTheMiddle).toMatch(/^y · /);
    const before = placeOf(await inTheMiddle());
    await page.click('#chip');
    project.write('top.pcf', 'set_io clk 21\nset_io a 90\nset_io y 91\n');
    project.write('refit.json', { ...SETTINGS, seed: 2 });
    project.replace('top.v', 'count[3];', 'count[5];');
    await eventually(() => namesIn('drivers')).toContain('ticks.count[5]');
    await settled();
    expect([await page.textContent('#selection b'), await namesIn('readers')]).toEqual(['y', ['port y']]);
    await find('y');
    await eventually(inTheMiddle).toMatch(/^y · /);
    expect(placeOf(await inTheMiddle())).not.toBe(before);

    await find('ticks.count[39]');
    project.replace('top.v', 'count[39] ^', 'count[20] ^');
    await eventually(textOf('#selection')).toContain('It has no cell in this layout');
    project.replace('top.v', 'count[20] ^', 'count[39] ^');
    await eventually(() => namesIn('readers')).toContain('y');
  });

  it.each(['quick', 'yosys'])(
    'finds a bus by any of its names, and a declaration by its line: %s',
    async (synth) => {
      project.write('refit.json', { ...SETTINGS, synth });
      await settled();
      await page.reload();
      await settled();
      for (const name of ['count', 'ticks.count']) {
        expect(await find(name)).toBe('bus');
        expect(await namesIn('drivers')).toEqual(expect.arrayContaining(bitsOf('ticks.count', 40)));
      }
      expect(await find('top.v:2')).toBe('line');
      expect(await namesIn('readers')).toContain('y');
      expect(parseInt(await page.textContent('#selection p .faint'))).toBeGreaterThanOrEqual(40);

      project.replace('top.v', 'module top', '\n\n\n\n\nmodule top');
      await eventually(textOf('#selection')).toContain('It has no cell');
      await find('top.v:7');
      expect(await namesIn('readers')).toContain('y');
    },
  );

  it('finds the cells of a file', async () => {
    expect(await find('counter.v')).toBe('file');
    expect(parseInt(await page.textContent('#selection p .faint'))).toBeGreaterThanOrEqual(40);
    expect([await namesIn('drivers'), await namesIn('readers')]).toEqual([
      expect.arrayContaining(['port a']),
      ['y'],
    ]);
  });

  it("names a path's registers and ports in the menu, and not their nets", async () => {
    project.write('top.sdc', 'create_clock -name main -period 50 clk\nset_output_delay -clock main 40 y\n');
    project.write('refit.json', { ...SETTINGS, sdc: 'top.sdc' });
    await eventually(() => page.locator('#path option').allTextContents()).toEqual([
      expect.stringMatching(/^y → y: setup slack/),
      expect.stringMatching(/^main, [\d.]+ ns: ticks.count\[\d+\] → ticks.count\[\d+\]$/),
    ]);
    await page.selectOption('#path select', { index: 1 });
    const stops = await page.locator('#path .name').allTextContents();
    for (const stop of [stops[0], stops.at(-1)]) expect(stop).toMatch(/^ticks.count\[\d+\]$/);
  });

  it('takes keys before any click and after one elsewhere, but leaves the search box its own', async () => {
    // The very middle is a gap between tiles.
    const pointed = () => inTheMiddle(8);
    const whole = await pointed();
    expect(whole).toContain(' at (');
    for (const first of [() => undefined, () => page.getByLabel('Wires').check()]) {
      await first();
      await page.keyboard.press('ArrowLeft');
      expect(await pointed()).not.toBe(whole);
      await page.keyboard.press('0');
      await eventually(pointed).toBe(whole);
    }
    await page.keyboard.press('/');
    await page.keyboard.type('a-0');
    await page.keyboard.press('ArrowLeft');
    await page.keyboard.type('+');
    expect(await page.inputValue('#search')).toBe('a-+0');
    await page.mouse.click(5, 5);
    expect(await pointed()).toBe(whole);
  });

  it('shows a cancelled save as cancelled after a reload, until the next build', async () => {
    project.write('refit.json', { ...SETTINGS, set: { effort: 100 }, placer: 'anneal' });
    await eventually(textOf('#state')).toContain(': place');
    await page.click('#cancel');
    await eventually(textOf('#state')).toMatch(/^Cancelled/);
    const { revision } = await watch.client.status();
    await page.reload();
    await page.waitForSelector('#macros li');
    expect(await page.textContent('#state')).toBe(`Cancelled #${revision}`);
    expect(await page.textContent('#notice')).toMatch(/last good layout.*was cancelled/);
    project.write('refit.json', SETTINGS);
    await settled();
    await page.reload();
    await page.waitForSelector('#macros li');
    expect([await page.textContent('#state'), await page.isVisible('#notice')]).toEqual([
      `Built #${revision + 1}`,
      false,
    ]);
  });

  it('brings an error into view at 700 pixels, beside the chip, wherever the panels were scrolled to', async () => {
    await page.setViewportSize({ width: 700, height: 700 });
    await page.locator('#macros').scrollIntoViewIfNeeded();
    project.replace('counter.v', 'next ^ a', 'next ^');
    await eventually(textOf('#diagnostics')).toContain('counter.v:5');
    for (const selector of ['#diagnostics li.error', '#state', '#chip'])
      expect(await isInView(selector)).toBe(true);
  });

  it('shows a long diagnostic to its last line', async () => {
    await page.setViewportSize({ width: 1100, height: 1000 });
    project.replace('top.v', 'ticks', 'a_counter_with_a_name_that_is_long_enough_to_wrap');
    project.write('refit.json', { ...SETTINGS, freq: 900 });
    await page.waitForSelector('#diagnostics li.error pre');
    expect((await page.locator('#diagnostics li.error').boundingBox()).height).toBeGreaterThan(260);
    expect(await isInView('#diagnostics li.error')).toBe(true);
  });

  it("follows the system's theme until one is chosen, and then remembers that", async () => {
    const theme = () => page.getAttribute('html', 'data-theme');
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(theme).toBe('dark');
    await page.click('#theme');
    await page.reload();
    expect(await theme()).toBe('light');
  });

  it('gives utilisation in percent', async () => {
    const { used } = watch.client.latest.utilization.logicCells;
    const [, share] = new RegExp(`logic cells${used} / 1280([\\d.]+)%`).exec(
      await page.textContent('#utilization'),
    );
    expect(Math.abs(share - (100 * used) / 1280)).toBeLessThan(0.1);
  });

  it('outlives frames that it cannot parse, and gets the layout that one of them held', async () => {
    let spoiled = 0;
    await page.routeWebSocket(/./, (socket) =>
      socket.connectToServer().onMessage((text) => {
        if (JSON.parse(text).type !== 'layoutDelta' || spoiled++ > 0) return socket.send(text);
        socket.send(JSON.stringify({ ...JSON.parse(text), delta: 7 }));
        socket.send('{');
      }),
    );
    await page.reload();
    await settled();
    await find('y');
    project.replace('top.v', 'count[3];', 'count[7];');
    await eventually(() => namesIn('drivers')).toContain('ticks.count[7]');
    expect([spoiled, await page.textContent('#notice')]).toEqual([
      1,
      expect.stringContaining('could not be read'),
    ]);
    project.replace('top.v', 'count[7];', 'count[8];');
    await eventually(() => namesIn('drivers')).toContain('ticks.count[8]');
    expect(await page.isVisible('#notice')).toBe(false);
  });
});
