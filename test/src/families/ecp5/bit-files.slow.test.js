// The .bit and SVF files, byte for byte against ecppack's.
import { afterAll, expect, it } from 'vitest';
import { range } from '../../../../dist/src/base/arrays.js';
import { PARTS } from '../../../../dist/src/families/ecp5/parts.js';
import { rams } from '../../../support/ecp5-designs.js';
import { Ecp5Netlist } from '../../../support/ecp5-netlist.js';
import { PEERS, runPeer } from '../../../support/ecp5-peer-bits.js';
import { ECPPACK } from '../../../support/ecp5.js';
import { chipOf } from '../../../support/flow.js';
import { describeWith } from '../../../support/judges.js';
import { Project, removeScratch, run } from '../../../support/project.js';
import { projectOf } from '../../../support/synth/sources.js';

afterAll(removeScratch);

/** Where two files first differ, or -1. */
function firstDifference(ours, theirs) {
  const bytes = Buffer.from(ours);
  if (bytes.equals(theirs)) return -1;
  const at = bytes.findIndex((byte, index) => byte !== theirs[index]);
  return at < 0 ? bytes.length : at;
}

describeWith(PEERS, 'ECP5 bitstream files', () => {
  it.each(Object.keys(PARTS))("an empty design on the %s is nextpnr's", async (device) => {
    const netlist = new Ecp5Netlist(device);
    const files = netlist.implement().write();
    const project = Project.of({ 'top.json': files['netlist.json'], 'top.lpf': '' });
    await runPeer(project, netlist.chip);
    const afterComment = (bit) => Buffer.from(bit).subarray(bit.indexOf(0xff, 2));
    expect(firstDifference(afterComment(files.bit), afterComment(project.read('peer.bit', null)))).toBe(-1);
  });

  it.each([
    ['25k', '', {}, ''],
    ['25k', '', { compress: true, spiMode: 'qspi', flashMHz: 62 }, '--compress --spimode qspi --freq 62.0'],
    ['25k', '', { spiMode: 'dual-spi', bootAddress: 0x250000 }, '--spimode dual-spi --bootaddr 2424832'],
    [
      '25k',
      '',
      { flashMHz: 9.7, userCode: 0x12345678, idCode: 0x21111043 },
      '--freq 9.7 --usercode 305419896 --idcode 0x21111043',
    ],
    ['25k', 'SYSCONFIG COMPRESS_CONFIG=ON MCCLK_FREQ=38.8;', { bootAddress: 0 }, '--bootaddr 0'],
    [
      '45k',
      '',
      { compress: true, spiMode: 'fast-read', flashMHz: 4.8 },
      '--compress --spimode fast-read --freq 4.8',
    ],
    ['85k', '', { compress: true, flashMHz: 19.4 }, '--compress --freq 19.4'],
  ])(
    "on the %s, with RAMs and %j %j, are ecppack's of the same .config",
    async (device, lpf, flags, peerFlags) => {
      const netlist = rams(2, 1, device);
      netlist.lpf.push(lpf);
      const files = netlist.implement({ familyFlags: { ...flags, svf: true } }).write();
      const project = Project.of({ 'top.config': files.config });
      const args = [
        'top.config',
        '--bit',
        'peer.bit',
        '--svf',
        'peer.svf',
        ...(peerFlags.match(/\S+/g) ?? []),
      ];
      await run(ECPPACK, args, { cwd: project.folder });
      expect(firstDifference(files.bit, project.read('peer.bit', null))).toBe(-1);
      // ecppack's SVF expects the chip to read back a user code of 0, whichever it was given.
      const code = (flags.userCode ?? 0).toString(16).padStart(8, '0');
      const svf = project.read('peer.svf').replace(/(?<=TDO {2}\()0{8}(?=\)\s+MASK \(F{8})/, code);
      expect(firstDifference(files.svf, Buffer.from(svf))).toBe(-1);
    },
  );

  const ROM = `module top (input clk, input [8:0] a, output reg [15:0] y, z);
    reg [15:0] words[0:511]; initial words[3] = 16'h1234;
    always @(posedge clk) begin y <= words[a]; z <= z * 5 + a; if (z[15]) words[a] <= z; end
  endmodule`;

  async function expectPeersDelta(project, set = {}, peerFlags = []) {
    const settings = Object.entries({ ...set, delta: 'loaded.config' }).flatMap(([key, value]) => [
      '--set',
      `${key}=${value}`,
    ]);
    const { files, diagnostics } = await project.built(...settings);
    await run(ECPPACK, [files.config, '--delta', 'loaded.config', '--bit', 'peer.bit', ...peerFlags], {
      cwd: project.folder,
    });
    expect(firstDifference(project.read(files['delta.bit'], null), project.read('peer.bit', null))).toBe(-1);
    return {
      bytes: project.read('peer.bit', null).length,
      isWarned: diagnostics.some(({ message }) => /block RAMs/.test(message)),
    };
  }

  it("a partial bitstream is ecppack's, and a warning says when it lacks a RAM's contents", async () => {
    const project = projectOf(ROM, { device: '45k' });
    project.write('loaded.config', project.read((await project.built()).files.config));
    const same = await expectPeersDelta(project);
    project.replace('top.sv', 'z * 5 + a', 'z * 5 - a');
    const edited = await expectPeersDelta(project, { spiMode: 'qspi', compress: true }, [
      '--spimode',
      'qspi',
      '--compress',
    ]);
    expect(edited.bytes).toBeGreaterThan(same.bytes + 1000);
    project.replace('top.sv', "16'h1234", "16'h4321");
    expect([same, edited, await expectPeersDelta(project)].map(({ isWarned }) => isWarned)).toEqual([
      false,
      false,
      true,
    ]);
    expect((await project.built()).diagnostics.at(-1).message).toMatch(/makes no top.delta.bit/);
  });

  it("a partial bitstream of nearly all frames has ecppack's addresses", async () => {
    const [project, chip] = [projectOf(ROM, { device: '45k' }), chipOf('45k')];
    const tiles = [...new Map(chip.tiles.map((tile) => [`${tile.frame} ${tile.frames}`, tile])).values()];
    const linesOf = ({ frames, bits }) =>
      range(frames * bits)
        .map((at) => `unknown: F${at % frames}B${Math.floor(at / frames)}\n`)
        .join('');
    const text = tiles.map((tile) => `.tile ${tile.name}:${tile.type}\n${linesOf(tile)}\n`).join('');
    project.write('loaded.config', `.device LFE5U-45F\n\n${text}`);
    expect((await expectPeersDelta(project)).bytes).toBeGreaterThan(0.99 * chip.die.frames * 121);
  });

  it.each([
    ['45k', '', /is empty/],
    ['45k', 'module top;', /not a \.config file/],
    ['45k', '.device LFE5U-25F', /for the LFE5U-25F, not the LFE5U-45F/],
    ['45k', '.device LFE5U-45F\r\n.tile R2C2:NONE', /has no tile R2C2:NONE/],
    ['45k', '.device LFE5U-45F\n.tile R2C2:PLC2\narc: A B', /Cannot read "arc: A B"/],
    ['45k', '.device LFE5U-45F\n.tile R2C2:PLC2\nunknown: F900B0', /Cannot read "unknown/],
    ['25k', '.device LFE5U-25F', /no partial bitstream for the 25k/],
    ['hx8k', '.device 8k', /only an ECP5/],
  ])('on the %s, there is no partial bitstream from %j', async (device, text, message) => {
    const project = projectOf(ROM, { device, set: { delta: 'loaded.config' } });
    project.write('loaded.config', text);
    expect((await project.build()).diagnostics[0].message).toMatch(message);
  });

  it("the build's own .config file is refused as what the chip holds", async () => {
    const project = projectOf(ROM, { device: '45k' });
    await project.built();
    const { diagnostics } = await project.build('--set', 'delta=./build/top.config');
    expect(diagnostics[0].message).toMatch(/which this build must replace/);
  });
});
