// The outside judges that Debian 12 lacks, and where `npm run judges` puts them.
import { homedir } from 'node:os';
import path from 'node:path';

/**
 * - `source` is `debian`, with its `suite`, or `conda-forge`.
 * - `programs` end up in the judge's `bin` folder. The first, run with `version.flag`, must print `version.text`.
 * - `homes` has environment variables that must name a folder of the judge's own.
 * - `libraries` is a folder of the package's own, within the system's libraries.
 * - `dataFolder` is an absolute path that is compiled into the programs, and must lead to the judge's own copy.
 */
export const JUDGES = {
  'yosys-0.52': {
    source: 'debian',
    suite: 'trixie',
    packages: ['yosys'],
    programs: ['yosys', 'yosys-abc'],
    version: { flag: '-V', text: 'Yosys 0.52' },
  },
  'yosys-0.69': {
    source: 'conda-forge',
    packages: ['yosys=0.69'],
    programs: ['yosys', 'yosys-abc'],
    version: { flag: '-V', text: 'Yosys 0.69' },
  },
  'nextpnr-0.7': {
    source: 'debian',
    suite: 'trixie',
    packages: ['nextpnr-ice40'],
    programs: ['nextpnr-ice40'],
    dataFolder: '/usr/share/nextpnr/',
    version: { flag: '--version', text: 'Version 0.7' },
  },
  'nextpnr-ecp5': {
    source: 'debian',
    suite: 'trixie',
    packages: ['nextpnr-ecp5'],
    programs: ['nextpnr-ecp5'],
    dataFolder: '/usr/share/nextpnr/',
    version: { flag: '--version', text: 'Version 0.7' },
  },
  trellis: {
    source: 'debian',
    suite: 'trixie',
    packages: ['fpga-trellis', 'fpga-trellis-database'],
    programs: ['ecppack', 'ecpunpack'],
    libraries: 'trellis',
    version: { flag: '--version', text: 'Project Trellis' },
  },
  amaranth: {
    source: 'conda-forge',
    packages: ['amaranth=0.5'],
    programs: ['python'],
    version: { flag: '-cimport amaranth; print(amaranth.__version__)', text: '0.5.' },
  },
  opensta: {
    source: 'debian',
    suite: 'trixie',
    packages: ['opensta'],
    programs: ['sta'],
    homes: { TCL_LIBRARY: 'usr/share/tcltk/tcl8.6' },
    version: { flag: '-version', text: '2.0.17' },
  },
};

const cacheHome = process.env.XDG_CACHE_HOME || path.join(homedir(), '.cache');

export const JUDGES_FOLDER = path.resolve(process.env.REFIT_JUDGES || path.join(cacheHome, 'refit-judges'));

/** The folder to put first on PATH. It exists only once the judge is installed whole. */
export const binOf = (judge) => path.join(JUDGES_FOLDER, judge, 'bin');

export const programOf = (judge, program = JUDGES[judge].programs[0]) => path.join(binOf(judge), program);
