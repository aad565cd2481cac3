import { afterAll, describe, expect, it } from 'vitest';
import { asText, Terminal } from '../../../dist/clients/cli/terminal.js';
import { counterProject } from '../../support/counter.js';
import { removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

/** The lines that a terminal gives to the outcomes among some messages, without their times. */
function linesOf(messages, isClean) {
  const lines = [];
  const terminal = new Terminal({ write: (text) => lines.push(text) }, { write: () => undefined }, isClean);
  for (const message of messages) if (message.type !== 'verification') terminal.show(message);
  return lines.filter((line) => /^[✓✗]/.test(line)).map((line) => line.replace(/ {2}[\d.]+ s\b|\n/g, ''));
}

const started = (...changed) => ({ type: 'started', changed });
const clock = (name, fmaxMHz, constraintMHz = null, more = {}) => ({ name, fmaxMHz, constraintMHz, ...more });
const usage = (cells, rams = 0) => ({
  logicCells: { used: cells, available: 1280 },
  blockRams: { used: rams, available: 16 },
});
const result = (more) => ({
  ...{ type: 'result', revision: 1, elapsedMs: 1, device: 'hx1k', files: {}, diagnostics: [] },
  ...{ scope: 'none', reason: 'the netlist is the same', work: { placedCells: 0, routedConnections: 0 } },
  ...{ utilization: usage(171), fmaxMHz: null, clocks: [] },
  ...more,
});

describe('the terminal', () => {
  it('shows control characters in a name instead of obeying them', () => {
    expect(asText('a\x1b[2Jb\r')).toBe('a\\u001b[2Jb\\u000d');
    expect(linesOf([started('\x1b.v'), result({ clocks: [clock('\x07', 1)] })])[0]).toMatch(
      /\\u001b.v changed.*\\u0007 1.0 MHz/,
    );
  });

  it('says of real saves what changed, what that cost and what was redone', async () => {
    const project = counterProject();
    const watch = await Watch.start(project);
    try {
      await watch.after(() => project.replace('counter.v', 'Counts', 'It counts'));
      await watch.after(() => project.replace('top.v', 'count[3]', '(&count[9:3])'));
      await watch.after(() => project.replace('top.v', 'endmodule', ''));
      await watch.after(() => project.replace('top.v', '(&count[9:3]);', 'count[3]; endmodule'));
      await watch.after(() => watch.client.build({ clean: true }));
      await watch.until(({ type, revision }) => type === 'result' && revision === 6);
    } finally {
      await watch.stop();
    }
    const [cells, , more] = watch.messages.flatMap((each) => each.utilization?.logicCells.used ?? []);
    const speed = String.raw`clk \d+\.\d MHz \(needs 12(, was \d+\.\d)?\)`;
    expect(linesOf(watch.messages)).toEqual(
      [
        `✓ #1  first build  ${cells} cells  ${speed}`,
        `✓ #2  counter.v changed  ${cells} cells  ${speed}  the netlist is the same`,
        `✓ #3  top.v changed  ${more} cells \\(\\+${more - cells}\\)  ${speed}  placed \\d+ cells and routed \\d+ connections in top.*`,
        '✗ #4  failed  top.v changed  the last good bitstream stays',
        `✓ #5  top.v changed  ${cells} cells \\(${cells - more}\\)  ${speed}  .*restored from the cache`,
        `✓ #6  on request  ${cells} cells  ${speed}  laid out everything`,
      ].map((pattern) => expect.stringMatching(`^${pattern}$`)),
    );
    expect(linesOf(watch.messages, true)[0]).toContain('clean build');
  });

  it('names the files of saves that were overtaken, and counts those past three', () => {
    const lines = linesOf([
      ...[result(), started('a.v'), started('b.v', 'a.v'), result()],
      ...[started('c.v', 'd.v', 'e.v', 'f.v', 'g.v'), result()],
    ]);
    expect(lines[1]).toContain('  a.v, b.v changed  ');
    expect(lines[2]).toContain('  c.v, d.v, e.v and 2 more changed  ');
  });

  it('lists another resource only when its use changes', () => {
    const lines = linesOf([2, 3, 3].map((rams) => result({ utilization: usage(1100, rams) })));
    expect(lines.map((line) => /1,100 cells.*?(?= {2})/.exec(line)[0])).toEqual([
      '1,100 cells',
      '1,100 cells, 3/16 block RAMs (+1)',
      '1,100 cells',
    ]);
  });

  it("shows each clock's own change of speed beside it", () => {
    const lines = linesOf([100, 250].map((a) => result({ clocks: [clock('a', a), clock('b', 200, 48)] })));
    expect(lines[1]).toContain('  a 250.0 MHz (was 100.0), b 200.0 MHz (needs 48)  ');
  });

  it.each([
    [clock('clk', 11.96, 12, { slackNs: -0.279 }), 'clk 11.96 MHz (needs 12, slack -0.28 ns)'],
    [clock('clk', 50.13, 50.125, { slackNs: 0.002 }), 'clk 50.13 MHz (needs 50.125)'],
    [clock('clk', 90, 12, { slackNs: -1 }), 'clk 90.0 MHz (needs 12, slack -1.00 ns)'],
    [clock('clk', 90, 12, { holdSlackNs: -0.001 }), 'clk 90.0 MHz (needs 12, hold slack -0.01 ns)'],
    [clock('clk', null, 12, { slackNs: 3, sdcName: 'bus' }), 'bus (needs 12, slack 3.00 ns)'],
  ])('never makes a missed clock read as met, or a met one as missed: %#', (figures, text) => {
    expect(linesOf([result({ clocks: [figures] })])[0]).toContain(`  ${text}  `);
  });
});
