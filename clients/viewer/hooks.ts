// The panel for the commands that `watch` runs around its builds.
import type { Hook, Message } from '../../protocol/messages.js';
import { describeHook } from '../words.js';
import { element, fillSection } from './dom.js';

const TONES: Readonly<Record<string, string>> = { passed: 'good', failed: 'error' };
/** How many of the last lines of a failed command's output are shown. */
const MOST_LINES = 12;

export class HookPanel {
  private readonly latest = new Map<string, Hook>();

  follow(message: Message): void {
    if (message.type === 'hello') this.latest.clear();
    else if (message.type === 'hook') this.latest.set(message.hook, message);
    else return;
    const parts = [...this.latest.values()].flatMap((hook) => [
      element('p', TONES[hook.state] ?? 'faint', hook.diagnostics.at(-1)?.message ?? describeHook(hook)),
      hook.state === 'failed'
        ? element('pre', '', hook.output?.split('\n').slice(-MOST_LINES).join('\n'))
        : undefined,
    ]);
    fillSection('hooks', 'Commands', ...parts);
  }
}
