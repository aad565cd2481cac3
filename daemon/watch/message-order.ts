// The order of one revision's messages. Every client relies on it, so it is enforced here and not by the senders.
import { defer, filter, type MonoTypeOperatorFunction } from 'rxjs';
import { type BuildMessage, isOutcome } from '../../protocol/messages.js';

/**
 * Passes a revision's messages up to its outcome or its cancellation. Only improvements follow an outcome, and
 * nothing follows a cancellation.
 */
export function inMessageOrder(): MonoTypeOperatorFunction<BuildMessage> {
  return (messages$) =>
    defer(() => {
      let state: 'building' | 'ended' | 'cancelled' = 'building';
      return messages$.pipe(
        filter((message) => {
          if (state !== 'building')
            return state === 'ended' && message.type === 'result' && message.isImprovement;
          if (isOutcome(message)) state = 'ended';
          if (message.type === 'cancelled') state = 'cancelled';
          return true;
        }),
      );
    });
}
