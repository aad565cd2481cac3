// `npm run bench:subscribers [-- FOLDER]`: the same edits under a daemon with one subscriber, and one with 200.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from '../../dist/clients/api/index.js';
import { Project, removeScratch } from '../support/project.js';
import { Watch } from '../support/watch.js';
import { median, printTable, residentMegabytes } from './measure.js';
import { saves } from '../support/saves.js';

const EDITS = 200;
/** Those that take the usual topics, those that take all, and those that take all and never read. */
const CROWD = { plain: 169, viewers: 20, stalled: 10 };

const runs = [];
try {
  for (const name of ['1 subscriber', '200 subscribers']) {
    const project = Project.copyOf(process.argv[2] ?? 'examples/soc');
    const watch = await Watch.start(project);
    await watch.first();
    runs.push({ name, watch, edits: saves(project, watch, { count: EDITS, seed: 1 }), made: [] });
  }
  const { watch, made } = runs[1];
  const crowd = fork(new URL('./crowd.js', import.meta.url), [watch.url, ...Object.values(CROWD)]);
  await once(crowd, 'message');
  // The subscriber that times the edits joins last, so that it is also served last.
  watch.client.close();
  watch.client = await connect(watch.url);
  // The two take each edit in turn, since a shared machine's speed drifts.
  for (let edit = 0; edit < EDITS; edit++) {
    for (const run of runs) {
      const { value } = await run.edits.next();
      if (!value) throw new Error(`The design has room for only ${edit} edits.`);
      run.made.push(value);
    }
  }
  const { subscribers } = await watch.client.status();
  crowd.send(made.map(({ result }) => result.revision));
  const [{ missed, staleLayouts }] = await once(crowd, 'message');
  const medianMs = (run) => median(run.made.map(({ seconds }) => seconds * 1000));
  printTable([
    [`${EDITS} edits`, 'median ms', 'against one', 'MB'],
    ...runs.map((run) => [
      run.name,
      medianMs(run).toFixed(0),
      `${(medianMs(run) / medianMs(runs[0])).toFixed(2)}x`,
      residentMegabytes(run.watch.child.pid).toFixed(0),
    ]),
  ]);
  const dropped = 1 + CROWD.plain + CROWD.viewers + CROWD.stalled - subscribers;
  console.log(
    `Results that a healthy subscriber missed: ${missed}. Viewers with a wrong layout: ${staleLayouts}.`,
  );
  console.log(`Stalled subscribers that were dropped: ${dropped} of ${CROWD.stalled}.`);
  if (missed + staleLayouts > 0) process.exitCode = 1;
} finally {
  for (const { watch } of runs) await watch.stop();
  removeScratch();
}
