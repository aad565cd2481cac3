// Lays one ECP5 netlist out with Refit and with nextpnr, and compares the bitstreams outside the logic tiles.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { LIBRARY } from '../../dist/src/families/ecp5/primitives.js';
import { SITE } from '../../dist/src/families/ecp5/site-types.js';
import { writeJson } from '../../dist/src/netlist/write-json.js';
import { ConfigText } from './ecp5-config.js';
import { ECPPACK, ECPUNPACK, NEXTPNR_ECP5 } from './ecp5.js';
import { Project, run } from './project.js';

export const PEERS = [NEXTPNR_ECP5, ECPPACK, ECPUNPACK];

/** nextpnr 0.7 crashes at random on a bank with a reference voltage, in up to four runs of five. */
const MOST_TRIES = 60;

/** Several sites would do for these, so Refit is asked for those that nextpnr chose. */
const CHOSEN_BY_PEER = /^(EHXPLLL|ECLKSYNCB|ECLKBRIDGECS|CLKDIVF|DDRDLLA)$/;

/** The BEL attribute that asks for a site. */
export function belOf(chip, site) {
  const { x, y, name } = chip.recordOf(site);
  return `X${chip.fabric.sites.type[site] === SITE.multiplier ? x - 4 + Number(name.at(-1)) : x}/Y${y}/${name}`;
}

/** Makes peer.bit of the project's top.json and top.lpf. */
export async function runPeer({ folder: cwd }, { device, packageName }) {
  const files = [
    '--json',
    'top.json',
    '--lpf',
    'top.lpf',
    '--textcfg',
    'peer.config',
    '--write',
    'peer.json',
  ];
  const flags = [`--${device}`, '--package', packageName.toUpperCase(), '--timing-allow-fail'];
  for (let tries = 1; ; tries++) {
    const failure = await run(NEXTPNR_ECP5, [...flags, ...files], { cwd }).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (!failure) break;
    if (failure.signal !== 'SIGSEGV' || tries === MOST_TRIES) throw failure;
  }
  await run(ECPPACK, ['peer.config', 'peer.bit'], { cwd });
}

async function factsOf(project, chip, name) {
  await run(ECPUNPACK, [`${name}.bit`, `${name}.unpacked`], { cwd: project.folder });
  const { settings, connections, ramContents } = new ConfigText(chip, project.read(`${name}.unpacked`));
  return new Set([...settings, ...connections, ...ramContents]);
}

/** The facts that hold of only one of the two bitstreams, and those that hold of both. `netlist` is an Ecp5Netlist. */
export async function compareWithPeer(netlist) {
  const { chip, lpf } = netlist;
  const project = Project.of({ 'top.json': writeJson(netlist, LIBRARY), 'top.lpf': lpf.join('\n') });
  await runPeer(project, chip);
  const [{ cells: placed }] = Object.values(JSON.parse(project.read('peer.json')).modules);
  for (const cell of netlist.cells.filter(({ type }) => CHOSEN_BY_PEER.test(type)))
    cell.attributes.BEL ??= placed[cell.name].attributes.NEXTPNR_BEL;
  writeFileSync(project.path('top.bit'), netlist.implement().write().bit);
  const ours = await factsOf(project, chip, 'top');
  const theirs = await factsOf(project, chip, 'peer');
  return {
    onlyOurs: [...ours].filter((fact) => !theirs.has(fact)),
    onlyTheirs: [...theirs].filter((fact) => !ours.has(fact)),
    shared: [...ours].filter((fact) => theirs.has(fact)),
  };
}

/** Gives the facts, one on each line, so that a test can show that they include what it is about. */
export async function expectSameAsPeer(netlist) {
  const { shared, ...differences } = await compareWithPeer(netlist);
  assert.deepEqual(differences, { onlyOurs: [], onlyTheirs: [] });
  return shared.join('\n');
}
