// The viewer: an ordinary subscriber that shows what it is sent.
import './no-eval.js';
import { Client } from '../../protocol/client.js';
import { isOutcome } from '../../protocol/messages.js';
import { ChipView, type Selector } from './chip.js';
import { byId, fill } from './dom.js';
import { Header } from './header.js';
import { History } from './history.js';
import { showDiagnostics, showMacros, showPath, showResult } from './panels.js';
import { offerSearch } from './search.js';
import { followTheme } from './theme.js';
import { VerdictPanel } from './verdict.js';

const client = new Client(location.href.replace(/^http/, 'ws').replace(/#.*/, ''), {
  topics: ['outcomes', 'progress', 'layout', 'verification'],
  reconnect: true,
  history: true,
  onConnection: (isConnected) => header.onConnection(isConnected),
});
const header: Header = new Header(client);
const history = new History();
const verdicts = new VerdictPanel();
const palette = followTheme(showLayout);
const chip = new ChipView(palette);
const select = (selector: Selector): void => chip.select(selector);
let chosenClock: string | undefined;

function showLayout(): void {
  const { layout } = client;
  if (!layout) return;
  const path = layout.paths.find(({ clock }) => clock === chosenClock) ?? layout.paths.at(0);
  chip.show(layout, path);
  showMacros(layout, palette(), select);
  showPath(layout, path, select, (clock) => {
    chosenClock = clock;
    showLayout();
  });
}

offerSearch(() => client.layout, select);
client.subscribe((message) => {
  header.follow(message);
  verdicts.follow(message);
  if (message.type === 'layout' || message.type === 'layoutDelta') showLayout();
  if (message.type === 'result') showResult(message);
  if (!isOutcome(message)) return;
  showDiagnostics(message.diagnostics);
  history.add(message);
});
// The client stops reconnecting only if it cannot understand the daemon.
void client.closed.then(({ message }) => fill(byId('state'), `${message} Reload the page.`));
