// A thread of the pool, which runs one step at a time.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { StageClock } from '../compile/stage-clock.js';
import type { Call, Return } from './pool.js';
import { STEPS } from './steps.js';
import { PreparedJobs } from './trial.js';

function serve(port: MessagePort): void {
  const stop = new AbortController();
  const jobs = new PreparedJobs();
  let running: Promise<void> | undefined;

  async function run({ step, argument, cancelled }: Call): Promise<void> {
    const context = { monitor: new StageClock(cancelled, () => undefined), signal: stop.signal, jobs };
    try {
      port.postMessage({ value: await STEPS[step](argument as never, context) } satisfies Return);
    } catch (thrown) {
      port.postMessage({ fault: (thrown as Error).message } satisfies Return);
    }
  }

  port.on('message', async (message: Call | 'close') => {
    if (message !== 'close') return void (running = run(message));
    stop.abort();
    await running;
    port.close();
  });
}

serve(parentPort!);
