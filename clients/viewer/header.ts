// The top of the page: what the daemon is doing, and the buttons that ask things of it.
import type { Client } from '../../protocol/client.js';
import { isOutcome, type Message, summaryOf } from '../../protocol/messages.js';
import { configurationSuffixOf } from '../words.js';
import { byId, element, fill } from './dom.js';

const STAGES = ['elaborate', 'map', 'pack', 'place', 'route', 'check'];
const DOWNLOAD_MS = 60_000;

export class Header {
  /** The suffix of the file that configures the chip. There is none to offer after a difference. */
  private bitstream?: string;

  constructor(private readonly client: Client) {
    const actions = {
      build: () => client.build(),
      clean: () => client.build({ clean: true }),
      cancel: () => client.cancel(),
      download: () => this.download(),
    };
    for (const [id, act] of Object.entries(actions))
      byId(id).addEventListener('click', () =>
        act().catch(({ message }: Error) => fill(byId('state'), message)),
      );
    this.setState('offline', 'Connecting…');
  }

  follow(message: Message): void {
    if (message.type === 'started') this.setState('building', `Building #${message.revision}`);
    if (message.type === 'progress') {
      const done = (Math.max(0, STAGES.indexOf(message.stage)) + message.fraction) / STAGES.length;
      this.setState('building', `Building #${message.revision}: ${message.stage}`, done);
    }
    if (message.type === 'cancelled') this.setState('cancelled', `Cancelled #${message.revision}`);
    if (message.type === 'failure')
      this.setState('failed', `Failed #${message.revision}${message.summary ? ': timing' : ''}`);
    if (
      message.type === 'verification' &&
      message.verdict === 'differs' &&
      message.revision === this.client.latest?.revision
    ) {
      this.bitstream = undefined;
      this.setState('failed', `#${message.revision} differs from its sources`);
    }
    if (message.type === 'result') {
      this.bitstream = configurationSuffixOf(message);
      this.setState('built', `Built #${message.revision}`);
    }
    const summary = isOutcome(message) && summaryOf(message);
    if (summary) {
      const { top, device, channelWidth } = summary;
      fill(
        byId('design'),
        `${top} · ${device} · ${channelWidth ? `${channelWidth} tracks` : summary.package}`,
      );
      document.title = `${top} · Refit`;
    }
  }

  /** Shows the connection's state. After reconnecting it shows the latest outcome, which is not delivered again. */
  onConnection(isConnected: boolean): void {
    const { latest } = this.client;
    if (isConnected && latest) this.follow(latest);
    else
      this.setState(
        isConnected ? 'building' : 'offline',
        isConnected ? 'Connected' : 'The daemon is gone. Reconnecting…',
      );
  }

  private setState(state: string, text: string, done = 0): void {
    fill(byId('state'), text);
    byId('state').dataset.state = state;
    const progress = byId('progress');
    byId('cancel').hidden = progress.hidden = state !== 'building';
    progress.style.width = `${done * 100}%`;
    progress.ariaValueNow = String(Math.round(done * 100));
    for (const id of ['build', 'clean']) byId<HTMLButtonElement>(id).disabled = state === 'offline';
    byId<HTMLButtonElement>('download').disabled = state === 'offline' || !this.bitstream;
  }

  private async download(): Promise<void> {
    const { name, bytes } = await this.client.fetch(this.bitstream!);
    const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
    Object.assign(element('a', ''), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
  }
}
