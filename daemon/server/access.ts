// Who may use the server. A browser lets any page open a socket to loopback, but names that page in Origin; and a
// page whose own name has been pointed at loopback still has that name in Host.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { fail } from '../../src/base/diagnostic.js';

export interface Access {
  /** The address to listen on, in place of loopback. */
  host?: string;
  token?: string;
  /** Pages, other than the viewer, that may connect. */
  allowOrigin?: string[];
}

const LOCAL_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

const hashOf = (text: string): Buffer => createHash('sha256').update(text).digest();

export function checkAccess({ host, token, allowOrigin = [] }: Access): void {
  if (host !== undefined && !token) {
    fail('usage', '--host needs a token, since others could then read the design and start builds.', {
      hint: 'Set REFIT_TOKEN to a long random text, or give --token.',
    });
  }
  if (host === '') fail('usage', '--host must not be empty.');
  const wrong = allowOrigin.find((origin) => !URL.canParse(origin) || new URL(origin).origin !== origin);
  if (wrong !== undefined)
    fail('usage', `--allow-origin takes an origin such as http://localhost:5173, not ${wrong}.`);
}

/** A request's path and query. A URL that is not a path becomes `/unknown`. */
export function urlOf({ url = '' }: IncomingMessage): URL {
  return new URL(`http://refit${url.startsWith('/') ? url : '/unknown'}`);
}

/** Why a request is refused, if it is. */
export function whyRefused(request: IncomingMessage, access: Access): string | undefined {
  const { host = '', origin, authorization = '' } = request.headers;
  if (access.host === undefined && !LOCAL_HOST.test(host))
    return 'Refit answers only to the name of loopback.';
  const origins = [`http://${host}`, `https://${host}`, ...(access.allowOrigin ?? [])];
  if (origin !== undefined && !origins.includes(origin)) return 'Refit does not answer other pages.';
  if (!access.token) return undefined;
  const given = /^Bearer (.+)$/.exec(authorization)?.[1] ?? urlOf(request).searchParams.get('token') ?? '';
  return timingSafeEqual(hashOf(given), hashOf(access.token))
    ? undefined
    : 'This daemon needs its token: add ?token=… to the address.';
}
