// Makes seeded one-line edits under `refit watch`, and times each from the save to the result's message.
import { setTimeout as pause } from 'node:timers/promises';
import { generateEdits, readProject } from '../support/edits.js';

/** An edit that adds or removes more than this share of the cells has broken the design, not changed it. */
const MOST_CELL_CHANGE = 0.03;
/** However small the design, this many cells is an ordinary edit. */
const ORDINARY_CELL_CHANGE = 40;
/** Nobody saves twice within this time. */
const PAUSE_MS = 300;

const cellsOf = (result) => result.utilization.logicCells.used;

/** Yields each edit that changed the netlist. Any other is taken back, as is one that `accepts` refuses. */
export async function* saves(project, watch, { count, seed, modules, accepts = () => true }) {
  const edits = generateEdits({ ...readProject(project.folder), seed, modules });
  const startCells = cellsOf(await watch.first());
  let isKept;
  for (let made = 0; made < count;) {
    const { value: edit, done } = edits.next(isKept);
    if (done) return;
    const before = project.read(edit.file);
    await pause(PAUSE_MS);
    const start = performance.now();
    const result = await watch.after(() => project.write(edit.file, edit.text));
    const seconds = (performance.now() - start) / 1000;
    const fault = result.diagnostics.find(({ code }) => code === 'internal' || code === 'check-failed');
    if (fault) throw new Error(`${edit.file}:${edit.line}: ${fault.message} ${fault.hint}`);
    const isEdit = result.type === 'result' && result.scope !== 'none';
    const mostChange = Math.max(ORDINARY_CELL_CHANGE, MOST_CELL_CHANGE * startCells);
    isKept = isEdit && Math.abs(cellsOf(result) - startCells) <= mostChange && (await accepts(result));
    if (!isKept) {
      await watch.after(() => project.write(edit.file, before));
      continue;
    }
    made++;
    yield { edit, result, seconds };
  }
}
