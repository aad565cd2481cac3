// Listens for HTTP and WebSocket on one port, and lets in only those who may.
import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  type Server as HttpServer,
  type ServerResponse,
} from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import { fail } from '../../src/base/diagnostic.js';
import { hashText } from '../../src/base/hash.js';
import { memoized } from '../../src/base/maps.js';
import { type Access, whyRefused, urlOf } from './access.js';
import { loadPage, type Page } from './page.js';

export interface Server {
  readonly url: string;
  readonly viewerUrl: string;
  close(): void;
}

export interface ServerOptions extends Access {
  folder: string;
  /** The port to listen on, or 0 for any. */
  port: number;
  onSocket(socket: WebSocket, query: URLSearchParams): void;
}

const LOOPBACK = '127.0.0.1';
const MOST_INCOMING_BYTES = 4096;
const MOST_SUBSCRIBERS = 1000;
/** Further connections for clients that ask for no topic, such as `refit status`, and for the viewer's page. */
const SPARE_CONNECTIONS = 50;
/** The range of default ports: below the ports that systems hand out, and above those of well-known services. */
const USUAL_PORTS = { first: 20_000, count: 7000 };
const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'it is in use',
  EACCES: 'permission is denied',
  EADDRNOTAVAIL: 'that is no address of this machine',
  ENOTFOUND: 'there is no such host',
};

/** The viewer's page, loaded when a server is first asked for it. */
const pageOf = memoized((_: Access): Page => loadPage());

function answer(request: IncomingMessage, response: ServerResponse, access: Access): void {
  const refuse = (status: number, reason: string): void =>
    void response
      .writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8', Connection: 'close' })
      .end(`${reason}\n`);
  const refusal = whyRefused(request, access);
  if (refusal) return refuse(401, refusal);
  if (urlOf(request).pathname !== '/') return refuse(404, 'The viewer is at /, and there is nothing else.');
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return refuse(405, 'Requests go over WebSocket.');
  let page: Page;
  try {
    page = pageOf(access);
  } catch {
    return refuse(503, 'The viewer has not been built: run npm run build.');
  }
  response.writeHead(200, page.headers).end(page.html);
}

/** A folder gets the same port each time if that is free, so that an open viewer finds a restarted daemon. */
async function bind(server: HttpServer, { folder, port, host = LOOPBACK }: ServerOptions): Promise<void> {
  const tryPort = (wanted: number): Promise<unknown> => once(server.listen(wanted, host), 'listening');
  const usual = USUAL_PORTS.first + ((hashText(folder) >>> 0) % USUAL_PORTS.count);
  await (port > 0 ? tryPort(port) : tryPort(usual).catch(() => tryPort(0))).catch(
    ({ code = '', message }: NodeJS.ErrnoException) =>
      fail(
        'usage',
        `Cannot listen on ${port > 0 ? `port ${port} of ` : ''}${host}: ${REASONS[code] ?? message}.`,
        {
          hint: port > 0 ? 'Choose another with --port, or leave it out for any free one.' : undefined,
        },
      ),
  );
}

export async function listen(options: ServerOptions): Promise<Server> {
  const server = createServer((request, response) => answer(request, response, options));
  server.maxConnections = MOST_SUBSCRIBERS + SPARE_CONNECTIONS;
  await bind(server, options);
  const sockets: WebSocketServer = new WebSocketServer({
    server,
    maxPayload: MOST_INCOMING_BYTES,
    verifyClient({ req }, decide) {
      const refusal = whyRefused(req, options);
      if (refusal) return decide(false, 401, refusal);
      const isFull = sockets.clients.size >= MOST_SUBSCRIBERS && urlOf(req).searchParams.get('topics') !== '';
      decide(!isFull, 503, `The daemon has ${MOST_SUBSCRIBERS} subscribers already.`);
    },
  });
  // Errors are ignored, such as a connection that could not be accepted for want of file handles.
  sockets.on('error', () => undefined);
  sockets.on('connection', (socket, request) => options.onSocket(socket, urlOf(request).searchParams));
  const { address, port } = server.address() as AddressInfo;
  const reachable = { '0.0.0.0': LOOPBACK, '::': '::1' }[address] ?? address;
  const place = `${isIPv6(reachable) ? `[${reachable}]` : reachable}:${port}`;
  return {
    url: `ws://${place}`,
    viewerUrl: `http://${place}/`,
    close() {
      for (const socket of sockets.clients) socket.terminate();
      server.close().closeAllConnections();
    },
  };
}
