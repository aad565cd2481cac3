// The process in which verifications run, one after another. It ends when its parent does.
import { yosysFor } from '../compile/yosys/find.js';
import type { Yosys } from '../compile/yosys/yosys.js';
import type { FromVerifier, ToVerifier } from './verifier.js';
import { verify } from './verify.js';

function serve(): void {
  const yosyses = new Map<string, Yosys>();
  let running = new AbortController();
  let queue = Promise.resolve();

  process.on('message', (message: ToVerifier) => {
    running.abort();
    if (message === 'cancel') return;
    const { id, task } = message;
    const { signal } = (running = new AbortController());
    const yosys = (): Yosys => yosysFor(task.settings.set, yosyses);
    queue = queue
      .then(() => verify(task, yosys, signal))
      .then((finding) => void process.send!({ id, finding } satisfies FromVerifier, () => undefined))
      .catch(() => undefined);
  });

  process.on('disconnect', async () => {
    running.abort();
    await queue;
    await Promise.all([...yosyses.values()].map((yosys) => yosys.close()));
  });
}

serve();
// A terminal sends these to its whole process group. The parent decides when this process stops.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
