// The order of one revision's messages. Every client relies on it, so it is enforced here and not by the senders.
import { defer, filter, type MonoTypeOperatorFunction } from 'rxjs';
import { type BuildMessage, isOutcome } from '../../protocol/messages.js';

/** Passes a revision's messages up to its outcome. Only improvements follow that. */
export function inMessageOrder(): MonoTypeOperatorFunction<BuildMessage> {
  return (messages$) =>
    defer(() => {
      let hasEnded = false;
      return messages$.pipe(
        filter((message) => {
          if (hasEnded) return message.type === 'result' && message.isImprovement;
          hasEnded = isOutcome(message);
          return true;
        }),
      );
    });
}
