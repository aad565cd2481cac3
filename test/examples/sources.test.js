// Each example's source does what it says, so that it can be the reference for netlists and bitstreams.
import { cp, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { assemble, toHex } from '../../examples/soc/assemble.js';
import { describeWith } from '../support/judges.js';
import { removeScratch } from '../support/project.js';
import { simulateSources } from '../support/simulate.js';

afterAll(removeScratch);

const example = (...names) => path.join(fileURLToPath(new URL('../../examples', import.meta.url)), ...names);

const simulate = (folder) => simulateSources({ folder, testbench: path.join(folder, 'testbench.v') });

const serialLines = (trace) => [...trace.matchAll(/^uart: (.*)/gm)].map(([, line]) => line);

/** `{cycle, value}` for each change of the outputs that a pattern captures. */
function changesOf(trace, pattern) {
  const matches = [...trace.matchAll(new RegExp(`^(\\d+).* ${pattern}`, 'gm'))];
  const samples = matches.map(([, cycle, value]) => ({ cycle: Number(cycle), value }));
  return samples.filter(({ value }, index) => value !== samples[index - 1]?.value);
}

const valuesOf = (trace, pattern) => changesOf(trace, pattern).map(({ value }) => value);

/** The length in cycles of each whole high pulse. */
function pulsesOf(trace, pattern) {
  const changes = changesOf(trace, pattern);
  return changes
    .slice(0, -1)
    .flatMap(({ cycle, value }, index) => (value === '1' ? changes[index + 1].cycle - cycle : []));
}

function describeExample(name, body) {
  describeWith(['iverilog', 'vvp'], `examples/${name}`, () => {
    let trace;
    beforeAll(async () => {
      trace = await simulate(example(name));
    });

    it('runs to the end without a warning or an undefined output', () => {
      expect(trace).toMatch(/^(\d+( \w+=[01]+)+\n|uart: .*\n)+\d+ end\n$/);
    });

    body(() => trace);
  });
}

describeExample('blinker', (trace) => {
  it('lights the head fully and the tail for 24 phases of 16 cycles', () => {
    expect(new Set(valuesOf(trace(), 'ring=.(...)'))).toEqual(new Set(['001']));
    expect(new Set(pulsesOf(trace(), 'ring=(.)'))).toEqual(new Set([24 * 16]));
  });

  it('brightens the centre a phase at a time', () => {
    expect(pulsesOf(trace(), 'centre=(.)')).toEqual([...Array(8).fill(16), 32, 32]);
  });
});

describeExample('uart', (trace) => {
  it('answers a line in ROT13, without the text that the button dropped', () => {
    expect(serialLines(trace())).toEqual(['Uryyb, @NzAm{ 42']);
  });

  it('shows green while text waits, and red while it is sent', () => {
    expect(valuesOf(trace(), 'green_n=(.)')).toEqual(['1', '0', '1', '0', '1']);
    expect(valuesOf(trace(), 'red_n=(.)')).toEqual(['1', '0', '1']);
  });
});

describeExample('soc', (trace) => {
  it('passes its own tests, reports the switches and the SPI device, then echoes', () => {
    expect(serialLines(trace())).toEqual(['PASS 3a c5', 'hi']);
  });

  it('shows every stage on the LEDs, then starts the walking light', () => {
    const gpioTest = [0xf8, 0xc8, 0x89];
    const leds = valuesOf(trace(), 'leds=(\\d+)').map((value) => parseInt(value, 2));
    expect(leds).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, ...gpioTest, 9, 10, 11, 12, 13, 14, 15, 16, 0x80]);
  });

  it('gives each PWM channel its duty', () => {
    const widths = ['...(.)', '..(.)', '.(.)', '(.)'].map((bit) => pulsesOf(trace(), `pwm=${bit}`).at(-1));
    expect(widths).toEqual([10, 25, 50, 90]);
  });

  it('sends its command to the SPI device', () => {
    const bits = valuesOf(trace(), '(select_n=. sck=. mosi=.)').filter((pins) =>
      pins.startsWith('select_n=0 sck=1'),
    );
    expect(bits.map((pins) => pins.at(-1)).join('')).toBe((0x9f).toString(2));
  });

  it.each([
    ['alu.v', 'left ^ right', 'left | right', 'FAIL 03'],
    ['divider.v', 'negate ? -magnitude', 'negate ? ~magnitude', 'FAIL 06'],
    ['crc.v', 'edb88320', 'edb88321', 'FAIL 0a'],
  ])('reports a fault planted in %s', async (file, correct, faulty, report) => {
    const folder = await mkdtemp(path.join(os.tmpdir(), 'refit-fault-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    await cp(example('soc'), folder, { recursive: true });
    const text = await readFile(path.join(folder, file), 'utf8');
    await writeFile(path.join(folder, file), text.replace(correct, faulty));
    expect(serialLines(await simulate(folder))).toEqual([report]);
  });
});

it('firmware.hex is what the assembler makes of firmware.s', async () => {
  const source = await readFile(example('soc', 'firmware.s'), 'utf8');
  expect(await readFile(example('soc', 'firmware.hex'), 'utf8')).toBe(toHex(assemble(source)));
});
