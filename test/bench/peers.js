// Each family's usual flow, as the benchmarks run it.
import { familyInfoOf } from '../../dist/src/families/infos.js';
import { programOf } from '../../scripts/judges/list.js';
import { ECPPACK, NEXTPNR_ECP5 } from '../support/ecp5.js';
import { icetime } from '../support/icestorm.js';

/** nextpnr's last figure for its slowest clock. */
function fmaxInLog(log) {
  const lines = [...log.matchAll(/Max frequency for clock +'(.*)': ([\d.]+) MHz/g)];
  return Math.min(...new Map(lines.map(([, clock, mhz]) => [clock, Number(mhz)])).values());
}

/**
 * `output` is nextpnr's flag for its layout, and `cells` finds the logic cells in its log. `peerFmax` and `ownFmax` are
 * from an outside timer where the family has one.
 */
const PEERS = {
  ice40: {
    yosys: 'yosys',
    synthesis: ({ dsp, spram }) => `synth_ice40${dsp ? ' -dsp' : ''}${spram ? ' -spram' : ''}`,
    nextpnr: 'nextpnr-ice40',
    options: ({ package: packageName, pcf }) => ({ package: packageName, pcf }),
    output: 'asc',
    packer: 'icepack',
    cells: /ICESTORM_LC:\s*(\d+)/,
    peerFmax: (_, layout, device) => icetime(layout, device),
    ownFmax: ({ files, device }) => icetime(files.asc, device),
  },
  ecp5: {
    yosys: programOf('yosys-0.52'),
    synthesis: () => 'synth_ecp5',
    nextpnr: NEXTPNR_ECP5,
    options: ({ package: packageName = 'cabga381', speed, lpf }) => ({
      package: packageName.toUpperCase(),
      speed,
      lpf,
    }),
    output: 'textcfg',
    packer: ECPPACK,
    cells: /TRELLIS_COMB:\s*(\d+)/,
    peerFmax: fmaxInLog,
    ownFmax: ({ fmaxMHz }) => fmaxMHz,
  },
};

export const peersOf = (device = 'hx1k') => PEERS[familyInfoOf(device).name];
