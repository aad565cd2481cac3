// A hook's state in the viewer, in Chromium.
import { afterAll, expect, it } from 'vitest';
import { launch } from '../../support/browser.js';
import { counterProject } from '../../support/counter.js';
import { describeWith } from '../../support/judges.js';
import { removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

describeWith(['chromium'], 'the viewer', () => {
  it("shows a failed test's output as text, also to a page that opens later, and then that it passes", async () => {
    const project = counterProject();
    project.write('verdict.txt', '<b>wrong</b> sum');
    const flags = ['--test', 'cat verdict.txt; grep -q pass verdict.txt', '--test-input', 'verdict.txt'];
    const [watch, browser] = await Promise.all([Watch.start(project, ...flags), launch()]);
    try {
      await watch.client.hooks();
      const page = await browser.newPage();
      await page.goto(watch.viewerUrl);
      const shown = () => expect.poll(() => page.textContent('#hooks'), { timeout: 60_000 });
      await shown().toContain('The --test command ended with status 1.<b>wrong</b> sum');
      project.write('verdict.txt', 'pass');
      await shown().toBe('CommandsThe --test command has passed.');
    } finally {
      await Promise.all([browser.close(), watch.stop()]);
    }
  });
});
