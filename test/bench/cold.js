// Builds from nothing: the usual flow, Refit on the usual flow's netlist, and Refit from the sources.
import { familyInfoOf } from '../../dist/src/families/infos.js';
import { CLI } from '../support/project.js';
import { measure, median } from './measure.js';
import { peersOf } from './peers.js';

const PEER_NETLIST = 'peer.json';

export const isNetlist = (project) => project.settings.files[0].endsWith('.json');
/** What nextpnr reads: the project's own netlist, or else the one that `synthesize` wrote. */
export const netlistOf = (project) => (isNetlist(project) ? project.settings.files[0] : PEER_NETLIST);

/** The usual flow's Yosys, which takes no seed. */
export async function synthesize(project) {
  if (isNetlist(project)) return { seconds: 0, megabytes: 0 };
  const { files, top, device, define = {}, set = {} } = project.settings;
  const { yosys, synthesis } = peersOf(device);
  const macros = Object.entries(define).flatMap(([name, value]) => ['-D', `${name}=${value}`]);
  const script = `${synthesis(set)}${top ? ` -top ${top}` : ''} -json ${PEER_NETLIST}`;
  return measure(yosys, ['-q', ...macros, '-p', script, ...files], project.folder);
}

/** nextpnr's command line, for writing `layout`. */
export function nextpnrFlags(project, seed, layout) {
  const { settings } = project;
  const { device = 'hx1k', freq, set = {} } = settings;
  const peers = peersOf(device);
  const given = { ...peers.options(settings), freq, seed, json: netlistOf(project), [peers.output]: layout };
  const options = Object.entries(given).flatMap(([key, value]) => (value ? [`--${key}`, String(value)] : []));
  if (set.allowUnconstrained) options.push(`--${familyInfoOf(device).pinFile}-allow-unconstrained`);
  return [`--${device}`, ...options, '--timing-allow-fail'];
}

/** The rest of the usual flow: nextpnr and the packer. `layoutSeconds` and `layoutMegabytes` are nextpnr's share. */
export async function usualFlow(project, synthesis, seed) {
  const { folder } = project;
  const { device = 'hx1k' } = project.settings;
  const peers = peersOf(device);
  const layout = `peer${seed}.${peers.output}`;
  const steps = [
    synthesis,
    await measure(peers.nextpnr, nextpnrFlags(project, seed, layout), folder),
    await measure(peers.packer, [layout, 'peer.bin'], folder),
  ];
  return {
    seconds: steps.reduce((sum, { seconds }) => sum + seconds, 0),
    layoutSeconds: steps[1].seconds,
    megabytes: Math.max(...steps.map(({ megabytes }) => megabytes)),
    layoutMegabytes: steps[1].megabytes,
    cells: Number(peers.cells.exec(steps[1].output)[1]),
    fmax: await peers.peerFmax(steps[1].output, project.path(layout), device),
  };
}

export async function refitCold(project, seed, args) {
  const flags = ['--clean', '--json', '--seed', String(seed), '--cache', '.refit-cold'];
  const { seconds, megabytes, output } = await measure(
    process.execPath,
    [CLI, 'build', ...args, ...flags],
    project.folder,
  );
  const result = JSON.parse(output.trim().split('\n').at(-1));
  return {
    seconds,
    megabytes,
    cells: result.utilization.logicCells.used,
    fmax: await peersOf(result.device).ownFmax(result),
    ownFmax: result.fmaxMHz,
  };
}

const mediansOf = (runs) =>
  Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))]));

/** Medians over the seeds, by flow: `peer`, `layout` from its netlist, `whole` from the sources, and each of `placers`. */
export async function coldMedians(project, { seeds, args, placers }) {
  const synthesis = await synthesize(project);
  const flows = {
    peer: (seed) => usualFlow(project, synthesis, seed),
    layout: (seed) => refitCold(project, seed, [netlistOf(project), ...args]),
    ...(isNetlist(project) ? {} : { whole: (seed) => refitCold(project, seed, args) }),
    ...Object.fromEntries(
      placers.map((placer) => [
        placer,
        (seed) => refitCold(project, seed, [netlistOf(project), ...args, '--placer', placer]),
      ]),
    ),
  };
  const runs = Object.fromEntries(Object.keys(flows).map((flow) => [flow, []]));
  for (let seed = 1; seed <= seeds; seed++) {
    console.error(`Cold builds, seed ${seed} of ${seeds}…`);
    for (const [flow, build] of Object.entries(flows)) runs[flow].push(await build(seed));
  }
  return Object.fromEntries(Object.entries(runs).map(([flow, all]) => [flow, mediansOf(all)]));
}
