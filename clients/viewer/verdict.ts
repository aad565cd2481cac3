// The panel that says whether the last good build's netlist does what its sources say.
import type { Message, Verification } from '../../protocol/messages.js';
import { explainVerdict, placeOf } from '../words.js';
import { bringIntoView, element, fillSection } from './dom.js';

const TONES: Readonly<Record<string, string>> = { proved: 'good', simulated: 'good', differs: 'error' };

export class VerdictPanel {
  private built?: number;
  private latest?: Verification;

  follow(message: Message): void {
    // A new daemon counts its revisions from 1 again.
    if (message.type === 'hello') this.latest = undefined;
    else if (message.type === 'result') this.built = message.revision;
    else if (message.type === 'verification') this.latest = message;
    else return;
    const { latest, built } = this;
    // A difference stays in sight until the build that it led to has a verdict of its own.
    const shown = latest && (latest.revision === built || latest.rebuild === built) ? latest : undefined;
    if (!shown)
      return fillSection(
        'verification',
        'Verification',
        built === undefined ? undefined : element('p', 'faint', `#${built} has no verdict yet.`),
      );
    const { revision, verdict, diagnostics, waveform } = shown;
    fillSection(
      'verification',
      'Verification',
      element(
        'p',
        '',
        element('b', TONES[verdict] ?? 'warning', `#${revision} ${verdict}. `),
        explainVerdict(shown),
      ),
      ...diagnostics.map((each) =>
        element('p', '', each.file && element('b', '', `${placeOf(each)}: `), each.message),
      ),
      waveform && element('p', 'faint', `The waveform is in ${waveform}`),
    );
    if (verdict === 'differs') bringIntoView('verification');
  }
}
