// How a folder's daemon is found. It holds a local socket named after the folder, so the system itself says whether
// it is alive, and nothing is left in the project.
import { once } from 'node:events';
import { lstatSync, mkdirSync, realpathSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { fail } from '../../src/base/diagnostic.js';
import { digest } from '../../src/base/hash.js';
import { pathKey } from '../../src/base/systems.js';

export interface Address {
  url: string;
  viewerUrl: string;
  token?: string;
  pid: number;
  /** Whether it stops when another daemon wants its folder. */
  givesWay: boolean;
}

export interface Claim {
  /** Sets the address that clients are given, including any that are already waiting for it. */
  announce(address: Address): void;
  release(): void;
}

const TIMEOUT_MS = 10_000;
const RETRY_MS = 50;

/**
 * The path of a folder's socket. It is not under TMPDIR, on which an editor and a shell may differ. Its directory is
 * private to the user, since the socket gives out the token.
 */
function socketOf(folder: string): string {
  const name = digest(pathKey(realpathSync(folder)));
  if (!process.getuid) return `\\\\.\\pipe\\refit-${name}`;
  const home = `/tmp/refit.${process.getuid()}`;
  mkdirSync(home, { recursive: true, mode: 0o700 });
  const status = lstatSync(home);
  if (!status.isDirectory() || status.uid !== process.getuid() || (status.mode & 0o077) !== 0)
    throw new Error(`${home} is not private`);
  return `${home}/${name}`;
}

function ask(name: string, question: 'where' | 'leave'): Promise<Address | undefined> {
  return new Promise((resolve, reject) => {
    let text = '';
    const socket = connect(name, () => socket.write(question)).setEncoding('utf8');
    socket.setTimeout(TIMEOUT_MS, () => {
      reject(new Error('silent'));
      socket.destroy();
    });
    socket.on('data', (part) => (text += part)).on('error', () => undefined);
    socket.on('close', () => resolve(text.endsWith('}') ? JSON.parse(text) : undefined));
  }).catch(() =>
    fail('usage', 'A daemon holds this folder, but does not answer.', {
      hint: 'Was it suspended with Ctrl-Z?',
    }),
  ) as Promise<Address | undefined>;
}

/** The address of the daemon that watches exactly this folder. */
export async function findDaemon(folder: string): Promise<Address | undefined> {
  let name: string;
  try {
    name = socketOf(folder);
  } catch {
    return undefined;
  }
  return ask(name, 'where');
}

async function bind(server: Server, name: string, isForceful: boolean): Promise<void> {
  for (const deadline = Date.now() + TIMEOUT_MS; ; await pause(RETRY_MS)) {
    try {
      return void (await once(server.listen(name), 'listening'));
    } catch (thrown) {
      if ((thrown as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw thrown;
    }
    const other = await ask(name, isForceful ? 'leave' : 'where');
    if (other && (!isForceful || !other.givesWay || Date.now() > deadline)) {
      fail(
        'usage',
        `A daemon is watching this folder already: process ${other.pid}, at ${other.viewerUrl}.`,
        {
          hint: 'Use that one, through refit status or refit wait, or stop it first.',
        },
      );
    }
    if (Date.now() > deadline) throw new Error(`${name} stays taken`);
    // The socket file was left by a daemon that was killed. A named pipe disappears by itself.
    if (!other && process.getuid) rmSync(name, { force: true });
  }
}

/**
 * Registers this daemon for a folder, and fails if the folder has one. `giveWay` is called when another daemon wants
 * the folder.
 */
export async function claimFolder(folder: string, giveWay?: () => void): Promise<Claim> {
  let announce!: (address: Address | undefined) => void;
  const address = new Promise<Address | undefined>((resolve) => (announce = resolve));
  const server = createServer((socket) => {
    socket.on('error', () => undefined).unref();
    socket.once('data', async (question) => {
      socket.end(JSON.stringify(await address) ?? '');
      if (String(question) === 'leave') giveWay?.();
    });
  });
  await bind(server, socketOf(folder), !giveWay);
  return {
    announce,
    release() {
      announce(undefined);
      server.close();
    },
  };
}
