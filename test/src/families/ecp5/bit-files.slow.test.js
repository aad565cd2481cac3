// The .bit and SVF files, byte for byte against ecppack's.
import { afterAll, expect, it } from 'vitest';
import { PARTS } from '../../../../dist/src/families/ecp5/parts.js';
import { rams } from '../../../support/ecp5-designs.js';
import { Ecp5Netlist } from '../../../support/ecp5-netlist.js';
import { PEERS, runPeer } from '../../../support/ecp5-peer-bits.js';
import { ECPPACK } from '../../../support/ecp5.js';
import { describeWith } from '../../../support/judges.js';
import { Project, removeScratch, run } from '../../../support/project.js';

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
});
