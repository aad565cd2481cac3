// The line over the chip. It says which build's layout is shown, unless that is the latest and meets timing.
import {
  isOutcome,
  type Message,
  type MessageOf,
  type Outcome,
  type Search,
  summaryOf,
} from '../../protocol/messages.js';
import { describeSearch } from '../words.js';
import { byId, element, fill, span } from './dom.js';

export class Notice {
  private shown?: { revision: number; isFailed: boolean };
  /** How the latest revision ended. */
  private outcome?: Outcome | MessageOf<'cancelled'>;
  private search?: Search;
  private instance?: string;
  /** The latest revision that the page had heard of when a frame could not be parsed. */
  private unreadableAt?: number;

  follow(message: Message): void {
    if (message.type === 'hello') {
      // A new daemon counts its revisions from 1 again.
      if (message.instance !== this.instance) this.outcome = this.shown = this.unreadableAt = undefined;
      [this.instance, this.search] = [message.instance, undefined];
    } else if (message.type === 'started') this.search = undefined;
    else if (message.type === 'search') this.search = message;
    else if (isOutcome(message) || message.type === 'cancelled') this.outcome = message;
    else if (message.type === 'layout' || message.type === 'layoutDelta' || message.type === 'failedLayout')
      this.shown = { revision: message.revision, isFailed: message.type === 'failedLayout' };
    else return;
    this.show();
  }

  onUnreadable(): void {
    this.unreadableAt = this.outcome?.revision ?? 0;
    this.show();
  }

  private show(): void {
    const { shown, outcome, search } = this;
    const isCancelled = outcome?.type === 'cancelled';
    const hasNoLayout = outcome !== undefined && (isCancelled || !summaryOf(outcome));
    const later = hasNoLayout
      ? `#${outcome.revision} ${isCancelled ? 'was cancelled' : 'failed before it had a layout'}.`
      : undefined;
    const which = shown?.isFailed
      ? `This is the layout of #${shown.revision}, which misses timing and has no bitstream.`
      : hasNoLayout && shown
        ? `This is the last good layout, of #${shown.revision}.`
        : undefined;
    const notice = byId('notice');
    fill(
      notice,
      which && element('b', shown!.isFailed ? 'error' : 'warning', which),
      later && span('', later),
      this.unreadableAt === (outcome?.revision ?? 0)
        ? span('warning', 'A message from the daemon could not be read, and was skipped.')
        : undefined,
      search && span('faint', describeSearch(search)),
    );
    notice.hidden = !notice.textContent;
  }
}
