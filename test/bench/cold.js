// Builds from nothing: the usual flow, Refit on the usual flow's netlist, and Refit from the sources.
import { icetime } from '../support/icestorm.js';
import { CLI } from '../support/project.js';
import { measure } from './measure.js';

export const PEER_NETLIST = 'peer.json';

/** Yosys, nextpnr and icepack. `layoutSeconds` is nextpnr's share. */
export async function usualFlow(project, seed) {
  const { folder } = project;
  const { files, top, device = 'hx1k', package: packageName, pcf, freq } = project.settings;
  const script = `synth_ice40 ${top ? `-top ${top}` : ''} -json ${PEER_NETLIST}`;
  const options = Object.entries({ package: packageName, pcf, freq, seed }).flatMap(([key, value]) =>
    value ? [`--${key}`, String(value)] : [],
  );
  const steps = [
    await measure('yosys', ['-q', '-p', script, ...files], folder),
    await measure(
      'nextpnr-ice40',
      [`--${device}`, ...options, '--json', PEER_NETLIST, '--asc', 'peer.asc', '--timing-allow-fail'],
      folder,
    ),
    await measure('icepack', ['peer.asc', 'peer.bin'], folder),
  ];
  return {
    seconds: steps.reduce((sum, { seconds }) => sum + seconds, 0),
    layoutSeconds: steps[1].seconds,
    megabytes: Math.max(...steps.map(({ megabytes }) => megabytes)),
    cells: Number(/ICESTORM_LC:\s*(\d+)/.exec(steps[1].output)[1]),
    fmax: await icetime(project.path('peer.asc'), device),
  };
}

export async function refitCold(project, seed, args) {
  const flags = ['--clean', '--json', '--seed', String(seed), '--cache', '.refit-cold'];
  const { seconds, megabytes, output } = await measure(
    process.execPath,
    [CLI, 'build', ...args, ...flags],
    project.folder,
  );
  const { utilization, files, device, fmaxMHz } = JSON.parse(output.trim().split('\n').at(-1));
  return {
    seconds,
    megabytes,
    cells: utilization.logicCells.used,
    fmax: await icetime(files.asc, device),
    ownFmax: fmaxMHz,
  };
}
