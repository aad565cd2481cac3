// The viewer, in Chromium.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { launch } from '../../support/browser.js';
import { counterProject } from '../../support/counter.js';
import { describeWith } from '../../support/judges.js';
import { removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const eventually = (read) => expect.poll(read, { timeout: 60_000 });
const HOSTILE = '<img/src=x/onerror=alert(1)>';

describeWith(['chromium'], 'the viewer', () => {
  const project = counterProject();
  const faults = [];
  let watch;
  let browser;
  let page;
  const textOf = (selector) => () => page.textContent(selector);
  const picture = () => page.$eval('#chip', (canvas) => canvas.toDataURL());
  /** How many of the canvas's pixels have a colour, not a grey. */
  const colouredPixels = () =>
    page.$eval('#chip', (canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.filter(
        (red, at) => at % 4 === 0 && Math.abs(red - data[at + 2]) + Math.abs(red - data[at + 1]) > 60,
      ).length;
    });
  const repaints = async (action) => {
    const before = await picture();
    await action();
    await eventually(async () => (await picture()) !== before).toBe(true);
  };

  beforeAll(async () => {
    [watch, browser] = await Promise.all([Watch.start(project), launch()]);
    page = await browser.newPage({ viewport: { width: 1000, height: 640 } });
    page.on('pageerror', (fault) => faults.push(fault)).on('dialog', () => faults.push('a script ran'));
    page.on('console', (message) => /Content Security/.test(message.text()) && faults.push(message.text()));
    await page.goto(watch.viewerUrl);
  });
  afterAll(() => Promise.all([browser?.close(), watch?.stop()]));

  it('shows the chip and its figures', async () => {
    const { fmaxMHz, utilization } = await watch.first();
    await eventually(colouredPixels).toBeGreaterThan(1000);
    expect(await page.textContent('#figures')).toContain(`${fmaxMHz.toFixed(2)} MHz`);
    expect(await page.textContent('#utilization')).toContain(
      `logic cells${utilization.logicCells.used} / 1280`,
    );
    expect(await page.textContent('#path')).toContain('counter.v:3');
    expect(await page.textContent('#macros')).toContain('ticks');
    expect(await page.textContent('.headline')).toMatch(/^Timing met: clk, slack 7\d\.\d\d ns$/);
    expect(await page.isVisible('#notice')).toBe(false);
  });

  it('shows the verdict', () => eventually(textOf('#verification')).toContain('#1 proved'));

  it('follows a save, and marks what it changed', async () => {
    await repaints(() => project.replace('top.v', 'count[3]', '(count[3] & count[9])'));
    await eventually(textOf('#state')).toBe('Built #2');
    await eventually(textOf('#legend')).toMatch(/^Changed cells, outlined: \d$/);
    expect(await page.locator('#history rect').count()).toBe(2);
  });

  it('shows an error over the last good chip, and then the recovery', async () => {
    project.replace('counter.v', 'next ^ a', 'next ^');
    await eventually(textOf('#diagnostics')).toContain('counter.v:5');
    expect(await page.textContent('#state')).toBe('Failed #3');
    expect(await page.textContent('#notice')).toMatch(/last good layout, of #2.*#3 failed/);
    expect(await colouredPixels()).toBeGreaterThan(1000);
    project.replace('counter.v', 'next ^', 'next ^ a');
    await eventually(textOf('#state')).toBe('Built #4');
    expect(await page.isVisible('#diagnostics')).toBe(false);
  });

  it('builds on request, and downloads the bitstream', async () => {
    await page.click('#build');
    await eventually(textOf('#state')).toBe('Built #5');
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
    expect(download.suggestedFilename()).toBe('top.bin');
    expect(readFileSync(await download.path(), 'base64')).toBe(project.read('build/top.bin', 'base64'));
  });

  it('has layers, two themes, pan and zoom, and goes to what is searched for', async () => {
    for (const name of ['Wires', 'Congestion']) await repaints(() => page.getByLabel(name).check());
    await repaints(() => page.click('#theme'));
    await page.mouse.move(300, 350);
    await repaints(() => page.mouse.wheel(0, -300));
    await page.mouse.down();
    await repaints(() => page.mouse.move(360, 300));
    await page.mouse.up();
    await page.fill('#search', 'COUNT[17]');
    await page.keyboard.press('Enter');
    const { x, y, width, height } = await page.locator('#chip').boundingBox();
    await eventually(async () => {
      await page.mouse.move(x + width / 2, y + height / 2);
      return page.textContent('#pointed');
    }).toMatch(/^\S*count\[17\] · in ticks · counter.v:4/);
  });

  it('keeps the names of nets, modules and files as text', async () => {
    project.replace('top.v', 'ticks', `\\${HOSTILE} `);
    project.replace('counter.v', 'next ^ a', `next ^ a ^ \\${HOSTILE}${HOSTILE} `);
    await eventually(textOf('#macros')).toContain(HOSTILE);
    await eventually(textOf('#diagnostics')).toContain(HOSTILE + HOSTILE);
    await page.fill('#search', 'onerror');
    expect(await page.textContent('#found')).toContain(HOSTILE);
    expect(await page.locator('img').count()).toBe(0);
  });

  it('finds the daemon again after a restart, with what changed meanwhile', async () => {
    await watch.stop();
    await eventually(textOf('#state')).toContain('Reconnecting');
    expect(await page.isDisabled('#build')).toBe(true);
    project.replace('top.v', `\\${HOSTILE} `, 'beats');
    watch = await Watch.start(project);
    await eventually(textOf('#state')).toBe('Built #1');
    await eventually(textOf('#macros')).toContain('beats');
    expect(faults).toEqual([]);
  });

  it('shows a first layout that misses timing, and draws the path that is chosen', async () => {
    await watch.stop();
    watch = await Watch.start(project, '--freq', '400');
    await page.goto(watch.viewerUrl);
    await eventually(textOf('#notice')).toMatch(/layout of #1, which misses timing.*layouts? tried/);
    await eventually(colouredPixels).toBeGreaterThan(1000);
    expect(await page.textContent('.headline')).toMatch(/^Timing missed: clk, slack -\d/);
    expect(await page.isDisabled('#download')).toBe(true);
    expect(await page.locator('#slacks rect.error').count()).toBeGreaterThan(0);
    const third = page.locator('#slacks button').nth(2);
    await repaints(() => third.click());
    expect(await third.getAttribute('aria-pressed')).toBe('true');
    const end = (await third.locator('.name').textContent()).split(' → ')[1];
    expect(await page.textContent('#path li:last-child')).toContain(end);
    project.replace('counter.v', 'endmodule', '');
    await eventually(textOf('#notice')).toMatch(
      /layout of #1, which misses timing.*failed before it had a layout/,
    );
    expect(faults).toEqual([]);
  });
});
