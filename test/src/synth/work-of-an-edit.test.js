// The work of mapping an edit does not grow with the design around it.
import { afterAll, expect, it } from 'vitest';
import { Memos } from '../../../dist/daemon/compile/synth/memos.js';
import { PRIORITY_MAPPER } from '../../../dist/src/synth/map/mapper.js';
import { mapForSpeed } from '../../../dist/src/synth/resynthesis/resynthesize.js';
import { describeWith } from '../../support/judges.js';
import { writePipeline } from '../../support/pipeline-design.js';
import { Project, removeScratch, scratch } from '../../support/project.js';
import { Synthesizer } from '../../support/synth/synthesizer.js';

afterAll(removeScratch);

describeWith(['yosys'], 'an edit to one stage of a pipeline', () => {
  const synthesizer = new Synthesizer('native');
  afterAll(() => synthesizer.close());

  /** The nodes that the mapper is given for the first build and for the edit. */
  async function mappedNodes(stages) {
    const project = new Project(scratch());
    writePipeline(project.folder, stages);
    let nodes = 0;
    const counting = (network, ...rest) => {
      nodes += network.aig.count;
      return mapForSpeed(network, ...rest);
    };
    const options = {
      memos: new Memos(),
      mapper: { ...PRIORITY_MAPPER, map: (cover, { lutSize }) => cover(counting, lutSize) },
    };
    await synthesizer.synthesize(project, 'quick', options);
    const first = nodes;
    project.replace('stage1.v', 'a <= ', 'a <= ~');
    const edited = await synthesizer.synthesize(project, 'quick', options);
    const edit = nodes - first;
    expect(edited).toEqual(await synthesizer.synthesize(project));
    return { first, edit };
  }

  it('maps that stage alone, however long the pipeline, and gives what a clean build does', async () => {
    const [short, long] = [await mappedNodes(3), await mappedNodes(9)];
    expect(long.first).toBeGreaterThan(2.5 * short.first);
    expect(short.edit).toBeGreaterThan(0);
    expect(long.edit).toBe(short.edit);
  });
});
