// The line over the chip. It says which build's layout is shown, unless that is the latest and meets timing.
import { isOutcome, type Message, type Outcome, type Search, summaryOf } from '../../protocol/messages.js';
import { describeSearch } from '../words.js';
import { byId, element, fill, span } from './dom.js';

export class Notice {
  private shown?: { revision: number; isFailed: boolean };
  private outcome?: Outcome;
  private search?: Search;
  private instance?: string;

  follow(message: Message): void {
    if (message.type === 'hello') {
      // A new daemon counts its revisions from 1 again.
      if (message.instance !== this.instance) this.outcome = this.shown = undefined;
      [this.instance, this.search] = [message.instance, undefined];
    } else if (message.type === 'started') this.search = undefined;
    else if (message.type === 'search') this.search = message;
    else if (isOutcome(message)) this.outcome = message;
    else if (message.type === 'layout' || message.type === 'layoutDelta' || message.type === 'failedLayout')
      this.shown = { revision: message.revision, isFailed: message.type === 'failedLayout' };
    else return;
    this.show();
  }

  private show(): void {
    const { shown, outcome, search } = this;
    const hasNoLayout = outcome !== undefined && !summaryOf(outcome);
    const later = hasNoLayout ? `#${outcome.revision} failed before it had a layout.` : undefined;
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
      search && span('faint', describeSearch(search)),
    );
    notice.hidden = !notice.textContent;
  }
}
