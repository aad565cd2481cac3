// `npm run bench:faults -- FOLDER [COUNT] [FIRST]`: plants single faults in a design's netlist, and counts those that
// verification catches against those that ABC shows to change some logic.
import { changesLogic, withFault } from '../support/faults.js';
import { Project, removeScratch } from '../support/project.js';
import { Synthesizer } from '../support/synth/synthesizer.js';
import { comparerFor } from '../support/verifier.js';

const [folder = 'examples/soc', count = '100', first = '0'] = process.argv.slice(2);
const project = Project.copyOf(folder);
const synthesizer = new Synthesizer('auto');
const good = await synthesizer.synthesize(project);
const compare = await comparerFor(project, synthesizer.getYosys());
const tally = { caught: 0, missed: 0, harmless: 0, 'false alarms': 0 };
for (let seed = Number(first); seed < Number(first) + Number(count); seed++) {
  const { netlist, fault } = withFault(good, seed);
  const [matters, { difference }] = [await changesLogic(good, netlist), await compare(netlist)];
  const kind = matters ? (difference ? 'caught' : 'missed') : difference ? 'false alarms' : 'harmless';
  tally[kind]++;
  console.error(`Fault ${seed}: ${kind}`);
  if (matters !== Boolean(difference)) console.log(`${kind}: fault ${seed}, ${fault}`);
}
console.log(tally);
await synthesizer.close();
removeScratch();
