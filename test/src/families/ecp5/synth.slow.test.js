// Quick synthesis for the ECP5: iverilog and `refit verify` both compare its netlists with their sources.
import { afterAll, expect, it } from 'vitest';
import { removeScratch } from '../../../support/project.js';
import { compareWithSource } from '../../../support/synth/differential.js';
import { BLOCKS, ecp5Project, LOGIC, MEMORIES } from '../../../support/synth/ecp5-designs.js';
import { countOf, jsonOf } from '../../../support/synth/sources.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

describeEachYosys(['yosys', 'iverilog'], 'quick synthesis for an ECP5', (synthesizer) => {
  async function verified(source, kind) {
    const project = ecp5Project(source);
    const netlist = await synthesizer.synthesize(project, kind);
    const finding = await synthesizer.verify(project, netlist);
    expect(finding.verdict, JSON.stringify(finding).slice(0, 600)).toMatch(/proved|simulated/);
    return { project, netlist };
  }

  it.each(Object.entries(LOGIC))('makes %s', async (_, source) => {
    const { project, netlist } = await verified(source);
    // iverilog cannot read the cell models of the newer Yosyses.
    if (process.env.REFIT_TEST_YOSYS) return;
    expect(await compareWithSource(project, netlist)).toEqual({ differences: {}, idle: [] });
  });

  it.each(Object.entries(MEMORIES))('makes a memory: %s', async (_, [source, counts]) => {
    const { netlist } = await verified(source);
    for (const [type, count] of Object.entries(counts))
      expect(countOf(netlist, new RegExp(type))).toBe(count);
  });

  it.each(Object.entries(MEMORIES).filter(([name]) => /hold their output|one port/.test(name)))(
    'corrects flat synthesis of %s',
    async (_, [source]) => {
      const { netlist } = await verified(source, 'flat');
      expect(countOf(netlist, /DP16KD/)).toBeGreaterThan(0);
    },
  );

  it.each(Object.entries(BLOCKS))('makes %s', (_, source) => verified(source));

  it.each([
    ['a carry', LOGIC['sums and comparisons'], /("INJECT1_1": *)"NO"/g, '$1"YES"'],
    ['a power-up value', LOGIC['registers of every form'], /("REGSET": *)"SET"/, '$1"RESET"'],
    ["a PLL's divider", BLOCKS['hard blocks by hand'], /("CLKOP_DIV": *"[01]*)0"/, '$11"'],
  ])('is found wrong once %s is changed', async (_, source, pattern, replacement) => {
    const { project, netlist } = await verified(source);
    const finding = await synthesizer.verify(project, jsonOf(netlist).replace(pattern, replacement));
    expect(finding.verdict).toBe('differs');
  });
});
