// Prints what the benchmarks measured.
import { geometricMean, median, printTable } from './measure.js';

/** A module with fewer cells than this is small. */
const SMALL_MODULE_CELLS = 500;
/** The daemon's memory is averaged over this many edits. */
const MEMORY_WINDOW = 100;

const times = (ratio, digits = 1) => `${ratio.toFixed(digits)}x`;
const percent = (share) => `${(share * 100).toFixed(1)}%`;
const middle = (rows, pick) => median(rows.map(pick));

/** One of Refit's flows beside the peer's, for each design. The last two say which of the peer's figures count. */
export function printCold(title, designs, flow, peerTime, peerMemory) {
  const rows = designs.filter(({ cold }) => cold?.[flow]);
  if (rows.length === 0) return;
  const ratios = rows.map(({ cold: { peer, [flow]: own } }) => [
    peer[peerTime] / own.seconds,
    own.cells / peer.cells,
    own.fmax / peer.fmax,
  ]);
  const mean = (column) => times(geometricMean(ratios.map((row) => row[column])), column ? 2 : 1);
  printTable([
    [
      title,
      'peer s',
      'Refit s',
      'speed',
      'peer cells',
      'Refit cells',
      'cells',
      'peer MHz',
      'Refit MHz',
      'clock',
      'peer MB',
      'Refit MB',
    ],
    ...rows.map(({ name, cold: { peer, [flow]: own } }, index) => [
      name,
      peer[peerTime].toFixed(1),
      own.seconds.toFixed(2),
      times(ratios[index][0]),
      peer.cells,
      own.cells,
      times(ratios[index][1], 2),
      peer.fmax.toFixed(1),
      own.fmax.toFixed(1),
      times(ratios[index][2], 2),
      peer[peerMemory].toFixed(0),
      own.megabytes.toFixed(0),
    ]),
    ['geometric mean', '', '', mean(0), '', '', mean(1), '', '', mean(2), '', ''],
  ]);
  const gaps = rows.map(({ cold }) => Math.abs(cold[flow].ownFmax / cold[flow].fmax - 1));
  if (gaps.some((gap) => gap > 0))
    console.log(`Refit's own Fmax is off icetime's by ${gaps.map(percent).join(', ')}.`);
}

/** Both netlists are laid out by Refit. */
export function printSyntheses(designs) {
  const rows = designs.filter(({ cold }) => cold?.whole);
  if (rows.length === 0) return;
  printTable([
    ['Quick synthesis against Yosys', 'cells', 'clock'],
    ...rows.map(({ name, cold: { whole, layout } }) => [
      name,
      times(whole.cells / layout.cells, 2),
      times(whole.fmax / layout.fmax, 2),
    ]),
  ]);
}

function isSmallConstant({ edit, result }) {
  const own = result.macros.filter(({ module }) => module === edit.module);
  return edit.kind === 'constant' && own.length > 0 && own.every(({ cells }) => cells < SMALL_MODULE_CELLS);
}

export function printSaves(title, made, usualSeconds) {
  const row = ([name, rows]) => {
    const seconds = middle(rows, (save) => save.seconds);
    const kept = ['cells', 'routes'].flatMap((key) =>
      [median, (all) => Math.min(...all)].map((of) =>
        percent(of(rows.map(({ result }) => result.reuse[key]))),
      ),
    );
    return [
      name,
      rows.length,
      seconds.toFixed(3),
      usualSeconds ? times(usualSeconds / seconds, 0) : '-',
      ...kept,
    ];
  };
  const modules = [...new Set(made.map(({ edit }) => edit.module))].sort();
  const groups = [
    ...modules.map((module) => [module, made.filter(({ edit }) => edit.module === module)]),
    ['constants in small modules', made.filter(isSmallConstant)],
    ['all', made],
  ];
  printTable([
    [`${title}, medians`, 'edits', 'seconds', 'speed', 'cells kept', 'least', 'routes kept', 'least'],
    ...groups.filter(([, rows]) => rows.length > 0).map(row),
  ]);
  const scopes = made.map(({ result }) => result.scope);
  const count = (scope) => `${scopes.filter((other) => other === scope).length} ${scope}`;
  console.log(`Scopes: ${[...new Set(scopes)].map(count).join(', ')}.`);
  const stages = ['elaborate', 'map', 'pack', 'place', 'route', 'check'].map(
    (stage) => `${stage} ${middle(made, ({ result }) => result.stageMs[stage] ?? 0)}`,
  );
  const rest = middle(
    made,
    ({ seconds, result }) => seconds * 1000 - Object.values(result.stageMs).reduce((a, b) => a + b, 0),
  );
  const slowest = made.map(({ seconds }) => seconds).sort((a, b) => b - a)[Math.floor(made.length / 10)];
  console.log(
    `Median milliseconds: ${stages.join(', ')}, the rest ${rest.toFixed(0)}. Nine saves in ten took at most ${slowest.toFixed(2)} s.`,
  );
}

export function printMemory(made, peak) {
  const means = [];
  for (let start = 0; start < made.length; start += MEMORY_WINDOW) {
    const window = made.slice(start, start + MEMORY_WINDOW);
    means.push((window.reduce((sum, { megabytes }) => sum + megabytes, 0) / window.length).toFixed(0));
  }
  console.log(
    `The daemon's MB, by ${MEMORY_WINDOW} edits: ${means.join(', ')}; at its peak, ${peak.toFixed(0)}.`,
  );
}
