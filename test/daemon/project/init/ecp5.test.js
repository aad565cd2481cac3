// `refit init` on ECP5 projects, and the presets of their boards.
import { afterAll, describe, expect, it } from 'vitest';
import { deviceDataOf } from '../../../../dist/daemon/project/device-data.js';
import { init } from '../../../../dist/daemon/project/init/init.js';
import { ECP5_INFO } from '../../../../dist/src/families/ecp5/info.js';
import { PROJECT_READER } from '../../../../dist/src/families/ecp5/project-reader.js';
import { Project, removeScratch } from '../../../support/project.js';

afterAll(removeScratch);

const pinsAt = (clock, led) => `LOCATE COMP "clk" SITE "${clock}";\nLOCATE COMP "led" SITE "${led}";\n`;
const PINS = pinsAt('G2', 'B2');
const TOP = 'module top (input clk, output reg led); always @(posedge clk) led <= !led; endmodule\n';

async function initialized(files, { words = [], ...flags } = {}) {
  const project = Project.of({ 'top.v': TOP, ...files });
  const { warnings } = await init({ folder: project.folder, flags, words });
  const settings = Object.fromEntries(Object.entries(project.settings).filter(([key]) => key !== '$schema'));
  return { settings, said: warnings.map(({ message }) => message) };
}

const makefileWith = (packFlags) => `SIZE = um-45k
top.bit: top.config
\tecppack ${packFlags} $< $@
top.json: top.v
\tyosys -p 'synth_ecp5 -abc9 -nowidelut -nodsp -json $@' $^
top.config: top.json
\tnextpnr-ecp5 --$(SIZE) --package CABGA381 --speed 8 --json $< --lpf a.lpf --lpf=b.pcf --textcfg $@ --freq 50 --lpf-allow-unconstrained
`;
const PIN_FILES = { 'a.lpf': PINS, 'b.pcf': 'FREQUENCY PORT "clk" 25 MHZ;\n' };

describe('a Makefile', () => {
  it('gives the part, every pin file, and the flags of synth_ecp5, nextpnr and ecppack', async () => {
    const Makefile = makefileWith('--compress --freq 38.8 --spimode qspi --idcode 0x21111043 --svf top.svf');
    expect(await initialized({ Makefile, ...PIN_FILES })).toEqual({
      settings: {
        ...{ files: ['top.v'], top: 'top', device: 'um-45k', package: 'cabga381', speed: 8 },
        ...{ lpf: ['a.lpf', 'b.pcf'], freq: 50 },
        set: {
          ...{ wideLuts: false, hardMultipliers: false, allowUnconstrained: true },
          ...{ compress: true, svf: true, flashMHz: 38.8, spiMode: 'qspi', idCode: 0x21111043 },
        },
      },
      said: [],
    });
  });

  it("has each of ecppack's flags named that has no setting", async () => {
    const Makefile = makefileWith('--background --freq 50');
    const { settings, said } = await initialized({ Makefile, ...PIN_FILES });
    expect(settings.set).not.toHaveProperty('flashMHz');
    expect(said).toEqual([expect.stringContaining('--background and --freq cannot be taken over')]);
  });

  it('that writes its Yosys script with $(file) gives the top, not the harness around it', async () => {
    const { settings, said } = await initialized({
      'harness.v': 'module harness (input clk, output led); top t (clk, led); endmodule\n',
      'a.lpf': PINS,
      Makefile: `all: x.config
%.ys:
\t$(file >$@)
\t$(foreach V,$(wildcard *.v) pll.v,$(file >>$@,read_verilog $V))
\t$(file >>$@,synth_ecp5 -top top -json $*.json)
%.json: %.ys
\tyosys -s $<
%.config: %.json
\tnextpnr-ecp5 --25k --json $< --lpf a.lpf --textcfg $@
`,
    });
    expect(settings.top).toBe('top');
    expect(said).toEqual([expect.stringContaining('lists pll.v, which is not there')]);
  });

  it('for both families gives the goal that is named, and says that there is another', async () => {
    const files = {
      'a.lpf': PINS,
      'a.pcf': 'set_io clk 35\nset_io led 11\n',
      Makefile: `none:
small:
\tyosys -p synth_ice40 top.v; nextpnr-ice40 --up5k --pcf a.pcf
large:
\tyosys -p synth_ecp5 top.v; nextpnr-ecp5 --85k --lpf a.lpf
`,
    };
    expect((await initialized(files)).said).toEqual([expect.stringMatching(/for small\. For large/)]);
    const { settings } = await initialized(files, { words: ['large'] });
    expect([settings.device, settings.lpf, settings.pcf]).toEqual(['85k', 'a.lpf', undefined]);
  });

  it('that includes a file which is not there has that named when no design is found', async () => {
    const project = Project.of({ Makefile: 'include scripts/ecp5.mk\n' });
    await expect(init({ folder: project.folder, flags: {}, words: [] })).rejects.toMatchObject({
      diagnostics: [{ severity: 'error' }, { message: expect.stringContaining('scripts/ecp5.mk') }],
    });
  });
});

describe('with no script', () => {
  it('an LPF shows the family, and a part that nothing names is called a guess', async () => {
    const { settings, said } = await initialized({ 'ulx3s.lpf': PINS });
    expect(settings).toMatchObject({ lpf: 'ulx3s.lpf', package: 'cabga381' });
    expect(said).toEqual([expect.stringContaining('is a guess')]);
  });

  it('an ordering code gives the part, the package and the speed grade', async () =>
    expect(await initialized({ 'a.lpf': PINS }, { device: 'LFE5UM-85F-7BG381C' })).toMatchObject({
      settings: { device: 'um-85k', package: 'cabga381', speed: 7 },
      said: [],
    }));

  it("Apio's board gives the part", async () => {
    const files = { 'a.lpf': pinsAt('A9', 'K4'), 'apio.ini': '[env:default]\nboard = orangecrab-r02-85f\n' };
    expect((await initialized(files)).settings).toMatchObject({ device: '85k', package: 'csfbga285' });
  });
});

describe('a board preset', () => {
  it('gives the part and the clock, and picks the pin file that is named after the board', async () =>
    expect(
      await initialized({ 'evn.lpf': PINS, 'ulx3s_v20.lpf': PINS }, { board: 'ulx3s-85f' }),
    ).toMatchObject({
      settings: { device: '85k', package: 'cabga381', lpf: 'ulx3s_v20.lpf', freq: 25, boardFreq: 25 },
      said: [],
    }));

  /** The ball of each board's oscillator. */
  const CLOCK_PINS = {
    ...{ ulx3s: 'G2', orangecrab: 'A9', ecpix: 'K23', butterstick: 'B12', 'colorlight-5a': 'P6' },
    ...{ 'colorlight-i': 'P3', icesugar: 'P6', icepi: 'M1', 'ecp5-evn': 'A10', versa: 'P3' },
  };

  it.each(Object.entries(ECP5_INFO.boards))("%s is a part that has the board's clock pin", (name, board) => {
    const [, pin] = Object.entries(CLOCK_PINS).find(([start]) => name.startsWith(start));
    expect(PROJECT_READER.hasPin(board.device, board.package, deviceDataOf(ECP5_INFO))(pin)).toBe(true);
  });
});
