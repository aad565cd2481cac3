// `npm run bench -- FOLDER`: Refit beside Yosys, nextpnr and icepack, on a copy of any folder with a refit.json.
import { cpSync, existsSync } from 'node:fs';
import path from 'node:path';
import { Command } from 'commander';
import { icetime } from '../support/icestorm.js';
import { CLI, Project, removeScratch } from '../support/project.js';
import { Watch } from '../support/watch.js';
import { PEER_NETLIST, refitCold, usualFlow } from './cold.js';
import { measure, median, printTable, watchMemory } from './measure.js';
import { saves } from './saves.js';

const program = new Command('npm run bench --')
  .argument('<folder>', 'a folder with a refit.json; it is copied, not changed')
  .option('--seeds <n>', 'cold builds with each flow; 0 leaves them out', Number, 3)
  .option('--edits <n>', 'one-line edits under watch', Number, 30)
  .option('--edit-seed <n>', 'which edits', Number, 1)
  .option('--mixed', 'also add and remove registers, ports and instances')
  .option('--pause <ms>', 'the wait before each save', Number, 300)
  .option('--modules <names...>', 'edit only these modules')
  .option('--set <key=value...>', "Refit's --set", [])
  .option('--keep <folder>', 'where to copy the sources and their build after every 50th edit and the last')
  .parse();
const options = program.opts();
const refitArgs = options.set.flatMap((setting) => ['--set', setting]);
const fromCaller = (name) => path.resolve(process.env.INIT_CWD ?? '.', name);

const middle = (rows, pick) => median(rows.map(pick));
const percent = (share) => `${(share * 100).toFixed(1)}%`;

/** Returns the usual flow's median seconds. */
async function benchCold(project) {
  const runs = [];
  for (let seed = 1; seed <= options.seeds; seed++) {
    console.error(`Cold builds, seed ${seed} of ${options.seeds}…`);
    const peer = await usualFlow(project, seed);
    const layout = await refitCold(project, seed, [PEER_NETLIST, ...refitArgs]);
    runs.push({ peer, layout, whole: await refitCold(project, seed, refitArgs) });
  }
  const row = (title, flow, peerTime) => {
    const of = (key) => middle(runs, (run) => run[flow][key]);
    const peerOf = (key) => middle(runs, ({ peer }) => peer[key]);
    const seconds = flow === 'peer' ? of(peerTime) : of('seconds');
    const ratios = [
      `${(peerOf(peerTime) / seconds).toFixed(1)}x`,
      of('cells'),
      of('fmax').toFixed(1),
      `${(of('fmax') / peerOf('fmax')).toFixed(2)}x`,
    ];
    return [title, seconds.toFixed(2), ...ratios, of('megabytes').toFixed(0)];
  };
  printTable([
    [`Cold, median of ${runs.length}`, 'seconds', 'speed', 'logic cells', 'MHz', 'clock', 'peak MB'],
    row('Yosys + nextpnr + icepack', 'peer', 'seconds'),
    row('refit build', 'whole', 'seconds'),
    row('nextpnr alone', 'peer', 'layoutSeconds'),
    row('refit build, same JSON', 'layout', 'layoutSeconds'),
  ]);
  const gaps = runs
    .flatMap(({ layout, whole }) => [layout, whole])
    .map(({ fmax, ownFmax }) => Math.abs(ownFmax / fmax - 1));
  console.log(`Refit's own Fmax is within ${percent(Math.max(...gaps))} of icetime's.`);
  return middle(runs, ({ peer }) => peer.seconds);
}

function printSaves(made, usualSeconds) {
  const row = (title, rows) => {
    const seconds = middle(rows, (save) => save.seconds);
    const kept = ['cells', 'routes'].flatMap((key) =>
      [median, (all) => Math.min(...all)].map((of) =>
        percent(of(rows.map(({ result }) => result.reuse[key]))),
      ),
    );
    return [
      title,
      rows.length,
      seconds.toFixed(2),
      usualSeconds ? `${(usualSeconds / seconds).toFixed(0)}x` : '-',
      ...kept,
    ];
  };
  const modules = [...new Set(made.map(({ edit }) => edit.module))].sort();
  printTable([
    [
      'Save to bitstream, medians',
      'edits',
      'seconds',
      'speed',
      'cells kept',
      'least',
      'routes kept',
      'least',
    ],
    ...modules.map((module) =>
      row(
        module,
        made.filter(({ edit }) => edit.module === module),
      ),
    ),
    row('all', made),
  ]);
  const scopes = made.map(({ result }) => result.scope);
  console.log(
    `Scopes: ${[...new Set(scopes)].map((scope) => `${scopes.filter((other) => other === scope).length} ${scope}`).join(', ')}.`,
  );
  const stages = Object.keys(made[0].result.stageMs).map(
    (stage) => `${stage} ${middle(made, ({ result }) => result.stageMs[stage] ?? 0)}`,
  );
  console.log(`Median milliseconds: ${stages.join(', ')}.`);
}

async function benchSaves(project, usualSeconds) {
  const watch = await Watch.start(project, ...refitArgs);
  const peak = watchMemory(watch.child.pid);
  try {
    const first = await watch.first();
    if (first.type !== 'result') throw new Error(first.diagnostics[0].message);
    const firstFmax = await icetime(first.files.asc, first.device);
    const made = [];
    for await (const save of saves(project, watch, {
      count: options.edits,
      seed: options.editSeed,
      modules: options.modules,
      isMixed: options.mixed,
      pauseMs: options.pause,
    })) {
      const { edit, result, seconds } = save;
      const figures = `${seconds.toFixed(2)} s, ${result.scope}, ${result.work.placedCells} cells, ${result.work.routedConnections} routes, ${result.fmaxMHz} MHz`;
      console.error(`Edit ${made.push(save)}, ${edit.file}:${edit.line} (${edit.kind}): ${figures}`);
      if (options.keep && (made.length % 50 === 0 || made.length === options.edits)) {
        const filter = (file) => !path.basename(file).startsWith('.refit');
        cpSync(project.folder, path.join(fromCaller(options.keep), String(made.length)), {
          recursive: true,
          filter,
        });
      }
    }
    if (made.length === 0) return;
    printSaves(made, usualSeconds);
    const lastFmax = await icetime(first.files.asc, first.device);
    const clean = await refitCold(project, 1, ['--out', 'clean', ...refitArgs]);
    const fmaxes = `${firstFmax.toFixed(1)} MHz at first, ${lastFmax.toFixed(1)} after the edits, ${clean.fmax.toFixed(1)} for a clean build of them`;
    console.log(`Fmax: ${fmaxes}.`);
    console.log(
      `Logic cells: ${made.at(-1).result.utilization.logicCells.used} after the edits, ${clean.cells} for the clean build.`,
    );
    console.log(`The daemon's peak: ${peak().toFixed(0)} MB.`);
    await watch.stop();
    const restart = await measure(process.execPath, [CLI, 'build', ...refitArgs], project.folder);
    console.log(
      `A restart with the warm cache: ${restart.seconds.toFixed(2)} s${usualSeconds ? `, ${(usualSeconds / restart.seconds).toFixed(0)}x` : ''}.`,
    );
  } finally {
    peak();
    await watch.stop();
  }
}

try {
  const folder = fromCaller(program.args[0]);
  if (!existsSync(path.join(folder, 'refit.json'))) throw new Error(`There is no refit.json in ${folder}.`);
  const project = Project.copyOf(folder);
  const usualSeconds = options.seeds > 0 ? await benchCold(project) : undefined;
  if (options.edits > 0) await benchSaves(project, usualSeconds);
} catch (thrown) {
  console.error(thrown.message);
  process.exitCode = 1;
} finally {
  removeScratch();
}
