// Much of a bitstream is right in simulation and dead on a chip, so the pads' and hard blocks' bits must be nextpnr's.
import { afterAll, expect, it } from 'vitest';
import { multipliers, padLogic, padStandards, rams, systemBlocks } from '../../../support/ecp5-designs.js';
import { gearboxes, memoryInterface } from '../../../support/ecp5-gearboxes.js';
import { expectSameAsPeer, PEERS } from '../../../support/ecp5-peer-bits.js';
import { describeWith } from '../../../support/judges.js';
import { removeScratch } from '../../../support/project.js';

afterAll(removeScratch);

describeWith(PEERS, 'the bits outside the logic tiles are those of nextpnr', () => {
  it('for the 3.3 V and 2.5 V standards on the top and the sides', async () => {
    const shared = await expectSameAsPeer(
      padStandards([
        ['3.3', 0],
        ['2.5', 1],
        ['3.3', 2],
        ['2.5', 6, 7],
      ]),
    );
    for (const fact of [
      'BANK.LVDSO ON',
      'BANK.DIFF_REF ON',
      'BANK.VCCIO 2V5',
      'OPENDRAIN ON',
      'HYSTERESIS ON',
      'CIB.JB0MUX 0',
    ])
      expect(shared).toContain(fact);
  });

  // nextpnr 0.7 can give a bank its reference voltage only on the 85k.
  it('for the lower voltages, with their references and terminations', async () => {
    const supplies = [
      ['1.8', 0],
      ['1.35', 1],
      ['1.5', 4],
      ['1.8', 2],
      ['1.2', 3],
      ['1.5', 6],
      ['1.35', 7],
    ];
    const shared = await expectSameAsPeer(padStandards(supplies, '85k', 'cabga756'));
    for (const fact of ['BANK.VREF ON', 'TERMINATION_1V35', 'DIFFRESISTOR 100'])
      expect(shared).toContain(fact);
  });

  it('for registers, DDR registers and delays in pads', async () => {
    const shared = await expectSameAsPeer(padLogic());
    for (const fact of [
      'IDDRX1_ODDRX1',
      'TRIMUX_TSREG IOLTO',
      'DELAY.OUTDEL ENABLED',
      'CLKOMUX INV',
      'JMOVE',
    ])
      expect(shared).toContain(fact);
  });

  it('for gearboxes, with their edge clocks and dividers', async () => {
    const shared = await expectSameAsPeer(gearboxes());
    for (const fact of ['IDDR71', 'IDDRX2', 'ODDR71', 'ODDRX2', 'DIV 3.5', 'MODE ECLKSYNCB', 'JSLIP'])
      expect(shared).toContain(fact);
    expect(shared).toMatch(/,ECLK[A-D]_IOLOGIC straight from .*JECLKO_ECLKSYNC/);
  });

  it.each([
    ['beside the PLL', [7, 6], false, '25k'],
    ['across the bridge', [2, 3], true, '45k'],
    ['in the upper bank', [6, 7], false, '85k'],
  ])('for a DDR3 interface %s', async (_, ...choice) => {
    const shared = await expectSameAsPeer(memoryInterface(...choice));
    for (const fact of [
      'MIDDRX2',
      'MODDRX2',
      'MOSHX2',
      'MTSHX2',
      'DQSW_INVERT ENABLED',
      'MODE DQSBUFM',
      'MODE DDRDLLA',
    ])
      expect(shared).toContain(fact);
    expect(shared).toMatch(/DDRDEL_DQS straight from .*DDRDEL_DDRDLL/);
  });

  it('for block RAMs in every mode, with their ties and contents', async () => {
    const shared = await expectSameAsPeer(rams(20));
    expect(shared.match(/,EBR\d holds [\da-f]{40}/g)).toHaveLength(20);
  });

  it('for multipliers with and without registers', async () => {
    const shared = await expectSameAsPeer(multipliers());
    expect(shared).toMatch(/REG_PIPELINE_CLK CLK\d/);
    expect(shared).toContain('JSOURCEA_MULT18 from constant 0');
  });

  it.each([1, 2])('for PLLs, the blocks that a chip has one of, and SYSCONFIG (seed %i)', async (seed) => {
    const shared = await expectSameAsPeer(systemBlocks(seed));
    for (const fact of [
      'MODE EHXPLLL',
      'CCLK.MODE USRMCLK',
      'OSC.MODE OSCG',
      'DTR.MODE DTR',
      'JGSR_GSR from',
    ])
      expect(shared).toContain(fact);
  });
});
