// A running `refit watch`, seen through its WebSocket as any subscriber sees it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { WebSocket } from 'ws';
import { connect } from '../../dist/protocol/index.js';
import { CLI } from './project.js';

export class Watch {
  /** Everything that the daemon printed. */
  messages = [];
  stderr = '';

  static async start(project, ...args) {
    const watch = new Watch();
    watch.child = spawn(process.execPath, [CLI, 'watch', '--json', ...args], {
      cwd: project.folder,
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: project.hasOwnGroup,
      env: { ...process.env, ...project.env },
    });
    watch.child.stderr.setEncoding('utf8').on('data', (text) => (watch.stderr += text));
    watch.lines = createInterface({ input: watch.child.stdout });
    watch.lines.on('line', (line) => watch.messages.push(JSON.parse(line)));
    ({ url: watch.url, viewerUrl: watch.viewerUrl } = await watch.until(({ type }) => type === 'listening'));
    const token = args.includes('--token') ? args[args.indexOf('--token') + 1] : undefined;
    watch.client = await connect(watch.url, { WebSocket, token });
    return watch;
  }

  /** The first printed message, past or future, that `matches` accepts. */
  async until(matches) {
    while (!this.messages.some(matches)) await once(this.lines, 'line');
    return this.messages.find(matches);
  }

  async untilStderr(text) {
    while (!this.stderr.includes(text)) await once(this.child.stderr, 'data');
  }

  first() {
    return this.client.outcomeAfter(0);
  }

  /** Runs `change`, and waits for the outcome of a later revision. */
  async after(change) {
    const { revision } = await this.first();
    await change();
    return this.client.outcomeAfter(revision);
  }

  /** Returns the exit status. */
  async stop(signal = 'SIGTERM') {
    this.client.close();
    if (this.child.exitCode === null && this.child.signalCode === null && this.child.kill(signal))
      await once(this.child, 'exit');
    return this.child.exitCode;
  }
}
