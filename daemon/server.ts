// Pushes messages to WebSocket subscribers on this machine.
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { isOutcome, type Message } from '../protocol/messages.js';
import { fail } from '../src/base/diagnostic.js';

export interface Server {
  readonly url: string;
  send(message: Message): void;
  close(): void;
}

const LOOPBACK = '127.0.0.1';
const LOCAL_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
/** Subscribers have nothing to say. */
const MOST_INCOMING_BYTES = 4096;
/** A subscriber that has left this much unread is dropped. */
const MOST_UNSENT_BYTES = 4 << 20;

/** A browser lets any page open a socket to loopback, but names that page in Origin. */
function isLocal({ headers: { host = '', origin } }: IncomingMessage): boolean {
  return (
    LOCAL_HOST.test(host) && (origin === undefined || LOCAL_HOST.test(origin.replace(/^https?:\/\//, '')))
  );
}

export async function listen(port: number): Promise<Server> {
  const verifyClient = ({ req }: { req: IncomingMessage }): boolean => isLocal(req);
  const server = new WebSocketServer({ host: LOOPBACK, port, maxPayload: MOST_INCOMING_BYTES, verifyClient });
  await once(server, 'listening').catch(({ code, message }: NodeJS.ErrnoException) => {
    const reason = code === 'EADDRINUSE' ? 'it is in use' : message;
    fail('usage', `Cannot listen on port ${port}: ${reason}.`, {
      hint: 'Choose another with --port, or leave it out for any free one.',
    });
  });
  let latest: string | undefined;
  server.on('connection', (socket) => {
    socket.on('error', () => socket.terminate());
    if (latest) socket.send(latest);
  });
  return {
    url: `ws://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    send(message) {
      const text = JSON.stringify(message);
      if (isOutcome(message)) latest = text;
      for (const socket of server.clients) {
        if (socket.bufferedAmount > MOST_UNSENT_BYTES) socket.terminate();
        else socket.send(text);
      }
    },
    close() {
      for (const socket of server.clients) socket.terminate();
      server.close();
    },
  };
}
