// The viewer: an ordinary subscriber that shows what it is sent.
import './no-eval.js';
import { Client } from '../../protocol/client.js';
import type { Layout, WorstPath } from '../../protocol/layout.js';
import { isOutcome, summaryOf } from '../../protocol/messages.js';
import { ChipView } from './chip.js';
import { byId, fill } from './dom.js';
import { Header } from './header.js';
import { History } from './history.js';
import { HookPanel } from './hooks.js';
import { Notice } from './notice.js';
import { showDiagnostics, showFigures, showMacros, showPath } from './panels.js';
import { offerSearch } from './search.js';
import type { Selector } from './selectors.js';
import { showSlacks } from './slacks.js';
import { followTheme } from './theme.js';
import { VerdictPanel } from './verdict.js';

const client = new Client(location.href.replace(/^http/, 'ws').replace(/#.*/, ''), {
  topics: ['outcomes', 'progress', 'layout', 'verification', 'search', 'hooks'],
  reconnect: true,
  history: true,
  inParts: true,
  onConnection: (isConnected) => header.onConnection(isConnected),
  onUnreadable: () => notice.onUnreadable(),
});
const header: Header = new Header(client);
const history = new History();
const verdicts = new VerdictPanel();
const hooks = new HookPanel();
const notice: Notice = new Notice();
const palette = followTheme(showLayout);
const chip = new ChipView(palette);
const select = (selector: Selector): void => chip.select(selector);
const shownLayout = (): Layout | undefined => client.failedLayout ?? client.layout;
/** The path to draw: a clock's critical path, or the worst path to an endpoint. By default it is the worst of all. */
let chosen: { clock?: string; path?: WorstPath } = {};

function choose(choice: typeof chosen): void {
  chosen = choice;
  showLayout();
}

function showLayout(): void {
  const layout = shownLayout();
  if (!layout) return;
  const { paths, worstPaths = [] } = layout;
  const ofClock = paths.find(({ clock }) => clock === chosen.clock);
  // In a later layout, the choice goes by its endpoint's name.
  const worst = ofClock
    ? undefined
    : (worstPaths.find((path) => path === chosen.path) ??
      worstPaths.find(({ to }) => to && to === chosen.path?.to) ??
      worstPaths.at(0));
  const path = ofClock ?? worst ?? paths.at(0);
  chip.show(layout, path);
  showMacros(layout, palette(), select);
  showSlacks(layout, worst, (path) => {
    choose({ path });
    chip.reveal();
  });
  showPath(layout, path, select, (clock) => choose({ clock }));
}

offerSearch(shownLayout, (selector) => chip.inspect(selector));
client.subscribe((message) => {
  header.follow(message);
  verdicts.follow(message);
  hooks.follow(message);
  notice.follow(message);
  if (message.type === 'layoutPart')
    fill(byId('waiting'), `Receiving the layout: part ${message.index + 1} of ${message.parts}.`);
  if (['layout', 'layoutDelta', 'failedLayout'].includes(message.type)) showLayout();
  if (!isOutcome(message)) return;
  const summary = summaryOf(message);
  if (summary) showFigures(message, summary);
  showDiagnostics(message.diagnostics);
  history.add(message);
});
// The client stops reconnecting only if the daemon speaks another version of the protocol.
void client.closed.then(({ message }) => fill(byId('state'), `${message} Reload the page.`));
