// A design that is large enough to be placed and routed in tasks.
import { afterAll, afterEach, expect, it, vi } from 'vitest';
import { WorkerPool } from '../../../dist/daemon/compile/thread-pool.js';
import { REPLICA_KINDS } from '../../../dist/src/flow/replica-kinds.js';
import { EagerPool } from '../../support/eager-pool.js';
import { describeWith } from '../../support/judges.js';
import { writePipeline } from '../../support/pipeline-design.js';
import { Project, removeScratch, scratch } from '../../support/project.js';
import { bytesOf, cleanOutcome } from '../../support/resident.js';

afterAll(removeScratch);
afterEach(() => vi.restoreAllMocks());

const SET = { allowUnconstrained: true };

function pipeline(stages, settings) {
  const project = new Project(scratch());
  writePipeline(project.folder, stages, { device: '25k', package: 'cabga381', set: SET, ...settings });
  return project;
}

async function bitstreamOf(project, threads) {
  const { artifacts, diagnostics } = await cleanOutcome(project, { set: { ...SET, threads } });
  expect(artifacts, diagnostics[0]?.message).toBeDefined();
  return bytesOf(artifacts.bit);
}

describeWith(['yosys'], 'threads', () => {
  it('give the same bytes, whichever of them takes a task, also with placement constraints', async () => {
    const placement = [
      { cells: 's3', region: [2, 2, 16, 20] },
      { cells: 's40.count[1:0]', oneTile: true },
    ];
    const project = pipeline(72, { placement });
    const alone = await bitstreamOf(project, 1);
    for (const options of [{}, { mostTasks: 1 }]) {
      const pool = new EagerPool(REPLICA_KINDS, options);
      vi.spyOn(WorkerPool, 'of').mockReturnValueOnce(pool);
      expect((await bitstreamOf(project, 2)).equals(alone)).toBe(true);
      expect(Object.keys(pool.finished)).toEqual(REPLICA_KINDS.map(({ name }) => name));
    }

    const receive = vi.spyOn(WorkerPool.prototype, 'receive');
    expect((await bitstreamOf(project, 4)).equals(alone)).toBe(true);
    expect(receive.mock.results.some(({ value }) => value?.task !== undefined)).toBe(true);
  });

  it('give the same bytes for a design of four tasks', async () => {
    const project = pipeline(280, { device: '85k' });
    const alone = await bitstreamOf(project, 1);
    const pool = new EagerPool(REPLICA_KINDS, { helpers: 2, mostTasks: 1 });
    const send = vi.spyOn(pool, 'send');
    vi.spyOn(WorkerPool, 'of').mockReturnValueOnce(pool);
    expect((await bitstreamOf(project, 3)).equals(alone)).toBe(true);
    expect(send.mock.calls.some(([, helpers]) => helpers === 3)).toBe(true);
  });

  it('are not started for a small design, and leave its cached layout in use', async () => {
    const project = pipeline(4);
    const send = vi.spyOn(WorkerPool.prototype, 'send');
    await bitstreamOf(project, 2);
    expect(send).not.toHaveBeenCalled();
    await project.built('--set', 'threads=1');
    expect((await project.built('--set', 'threads=2')).scope).toBe('none');
  });
});
