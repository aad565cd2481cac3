// How the command ends: its exit statuses, and the signals that stop it.
import type { Diagnostic } from '../../protocol/messages.js';

export const EXIT = { built: 0, designFault: 1, wrongCall: 2, interrupted: 130 };
const WRONG_CALLS = ['usage', 'unreadable-file', 'unwritable-file', 'no-daemon', 'no-redis'];

export const statusOf = ([first]: Diagnostic[]): number =>
  WRONG_CALLS.includes(first.code) ? EXIT.wrongCall : EXIT.designFault;

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const signal of STOP_SIGNALS) process.once(signal, () => stop.abort());
  // The reader of standard output has closed it.
  process.stdout.on('error', () => stop.abort());
  return stop.signal;
}
