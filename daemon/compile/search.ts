// The background search for a layout that meets its constraints, with the progress that subscribers are told.
import type { Search } from '../../protocol/messages.js';
import type { Layout } from '../../src/design/design.js';
import { improvements } from '../../src/flow/improve.js';
import type { LayoutJob } from '../../src/flow/job.js';
import { worstSlack } from './reports/timing-figures.js';

export type SearchProgress = Pick<Search, 'tries' | 'bestSlackNs' | 'hasEnded'>;

/** Ever better layouts than `first`. The job's timing is left updated for each. */
export function* searchWithProgress(
  job: LayoutJob,
  first: Layout,
  onProgress: (progress: SearchProgress) => void,
): ReturnType<typeof improvements> {
  job.timing.update(first.routes.delay);
  let [tries, bestSlackNs] = [0, worstSlack(job.timing)];
  const beforeTry = (): void => onProgress({ tries: tries++, bestSlackNs, hasEnded: false });
  try {
    for (const better of improvements(job, first, beforeTry)) {
      bestSlackNs = worstSlack(job.timing);
      yield better;
    }
  } finally {
    onProgress({ tries, bestSlackNs, hasEnded: true });
  }
}
