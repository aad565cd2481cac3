// `refit status`, `refit wait` and `refit set`, which ask a running daemon.
import { setTimeout as pause } from 'node:timers/promises';
import type { Client } from '../../protocol/client.js';
import { PROTOCOL_VERSION as protocol } from '../../protocol/messages.js';
import { type Answer, RequestError } from '../../protocol/requests.js';
import { error, fail } from '../../src/base/diagnostic.js';
import { addressFor, attach, connect } from '../api/attach.js';
import { describeSearch } from '../words.js';
import { EXIT, statusOf } from './exit.js';
import { type GateOptions, applyGate } from './gate.js';
import { asText, Terminal } from './terminal.js';

export interface RemoteOptions extends GateOptions {
  url?: string;
  token?: string;
  timeout?: number;
  verify?: boolean;
}

/** `refit watch & refit wait` is the usual way to call it, so the daemon gets this long to appear. */
const START_UP_MS = 5000;
/** An editor's daemon gives way to a `refit watch`, which gets this long to take over. */
const TAKE_OVER_MS = 2000;
const RETRY_MS = 50;
/** The longest that a timer can be set for. */
const LONGEST_MS = 2 ** 31 - 1;

async function reach({ url, token }: RemoteOptions, patienceMs: number): Promise<Client> {
  if (url !== undefined && !(/^(ws|http)s?:/.test(url) && URL.canParse(url)))
    fail('usage', `--url takes the address that refit watch printed, not ${url}.`);
  for (const deadline = performance.now() + patienceMs; ; await pause(RETRY_MS)) {
    const client = url
      ? await connect(url.replace(/^http/, 'ws'), { token, topics: [] }).catch(() => undefined)
      : await attach('.', { topics: [] });
    if (client) return client;
    if (performance.now() < deadline) continue;
    if (url)
      fail('no-daemon', `No daemon at ${url} lets us in.`, {
        hint: 'Is it running, and is the token right?',
      });
    const address = await addressFor('.');
    if (address)
      fail('no-daemon', `Process ${address.pid} watches this folder, but takes no more connections.`, {
        hint: 'Close some of its clients.',
      });
    fail('no-daemon', 'No daemon is watching this folder.', {
      hint: 'Start one with refit watch, or use refit build.',
    });
  }
}

async function asking(client: Client, ask: () => Promise<number>): Promise<number> {
  try {
    return await ask();
  } catch (thrown) {
    if (!(thrown instanceof RequestError)) throw thrown;
    if (thrown.code === 'not-live' || thrown.code === 'bad-value') return fail('usage', thrown.message);
    return fail('no-daemon', `There is no answer. ${thrown.message}`);
  } finally {
    client.close();
  }
}

export async function statusCommand(options: RemoteOptions): Promise<number> {
  const client = await reach(options, 0);
  return asking(client, async () => {
    const status = await client.status();
    const {
      folder,
      pid,
      viewerUrl,
      revision,
      state,
      stage,
      latest,
      verification,
      search,
      hooks = [],
    } = status;
    const lines = [
      `Process ${pid} watches ${folder}. The chip is at ${viewerUrl}`,
      `Revision ${revision}: ${state}${stage ? ` (${stage})` : ''}`,
    ];
    console.log(
      options.json ? JSON.stringify({ type: 'status', protocol, ...status }) : lines.map(asText).join('\n'),
    );
    const terminal = new Terminal(process.stdout, process.stderr);
    for (const message of options.json ? [] : [latest, verification, ...hooks])
      if (message) terminal.show(message);
    if (search && !options.json) console.log(`  ${describeSearch(search)}`);
    return EXIT.built;
  });
}

/** The outcome, with any difference found so far: a result known to be wrong must fail even without --verify. */
async function outcomeAndDifference(client: Client): Promise<Answer<'verify'>> {
  const outcome = await client.wait();
  const { verification } = await client.status();
  const isWrong = verification?.verdict === 'differs' && verification.revision === outcome.revision;
  return { outcome, verifications: isWrong ? [verification] : [] };
}

async function showOutcome(client: Client, options: RemoteOptions): Promise<number> {
  const status = await client.status();
  const { hooks } = status.hooks ? await client.hooks() : { hooks: [] };
  const { outcome, verifications } = await (options.verify ? client.verify() : outcomeAndDifference(client));
  const terminal = new Terminal(process.stdout, process.stderr);
  const ofBuilds = [outcome, ...verifications].toSorted((a, b) => a.revision - b.revision);
  for (const message of [...ofBuilds, ...hooks]) {
    if (options.json) console.log(JSON.stringify(message));
    else terminal.show(message);
  }
  return applyGate({ outcome, verifications, hooks }, options, terminal, status.folder);
}

async function awaitOutcome(options: RemoteOptions, limitMs: number, onReached: () => void): Promise<number> {
  const deadline = performance.now() + Math.min(TAKE_OVER_MS, limitMs / 2);
  while (!options.url && performance.now() < deadline && (await addressFor('.'))?.givesWay)
    await pause(RETRY_MS);
  const client = await reach(options, Math.min(START_UP_MS, limitMs / 2));
  onReached();
  return asking(client, () => showOutcome(client, options));
}

export async function setCommand(values: Record<string, string>, options: RemoteOptions): Promise<number> {
  const client = await reach(options, 0);
  return asking(client, async () => {
    // Until there is a result, the daemon cannot tell which inputs are live.
    if (!(await client.status()).latest) await client.wait();
    await client.set(values);
    return showOutcome(client, options);
  });
}

export function waitCommand(options: RemoteOptions): Promise<number> {
  const limitMs = Math.min(LONGEST_MS, (options.timeout ?? Infinity) * 1000);
  let fault = 'No daemon answered';
  // A daemon that is suspended leaves a connection open, so nothing short of exiting ends the wait.
  setTimeout(() => {
    const late = error('no-daemon', `${fault} within ${options.timeout} s.`);
    new Terminal(process.stdout, process.stderr).showDiagnostic(late);
    process.exit(statusOf([late]));
  }, limitMs).unref();
  return awaitOutcome(options, limitMs, () => (fault = 'The build did not end'));
}
