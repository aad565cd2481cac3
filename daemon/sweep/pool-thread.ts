// A thread of the pool, which runs one step at a time.
import { parentPort } from 'node:worker_threads';
import { StageClock } from '../compile/stage-clock.js';
import type { Call, Return } from './pool.js';
import { STEPS } from './steps.js';

const port = parentPort!;
const stop = new AbortController();
let running: Promise<void> | undefined;

async function run({ step, argument, cancelled }: Call): Promise<void> {
  const tools = { monitor: new StageClock(cancelled, () => undefined), signal: stop.signal };
  try {
    port.postMessage({ value: await STEPS[step](argument as never, tools) } satisfies Return);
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
