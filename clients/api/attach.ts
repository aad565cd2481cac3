// Connects to a daemon from Node, by its address or by its folder.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { WebSocket } from 'ws';
import { SETTINGS_FILE } from '../../daemon/project/settings.js';
import { type Address, findDaemon } from '../../daemon/server/registry.js';
import { type Client, type ClientOptions, connect as connectWith } from '../../protocol/client.js';

/** As in `refit-fpga/protocol`, but with a WebSocket of its own. */
export const connect = (url: string, options: ClientOptions = {}): Promise<Client> =>
  connectWith(url, { WebSocket, ...options });

/** A folder and those above it, up to the nearest that has a refit.json. */
export function foldersUpToProject(folder: string): { folders: string[]; project?: string } {
  const folders = [path.resolve(folder)];
  for (let last = folders[0]; !existsSync(path.join(last, SETTINGS_FILE)); folders.push(last)) {
    if (last === path.dirname(last)) return { folders };
    last = path.dirname(last);
  }
  return { folders, project: folders.at(-1) };
}

/** The address of the daemon that watches `folder`, or the project that it is in. */
export async function addressFor(folder: string): Promise<Address | undefined> {
  for (const candidate of foldersUpToProject(folder).folders) {
    const address = await findDaemon(candidate);
    if (address) return address;
  }
  return undefined;
}

/** A client of the daemon that watches `folder`, or the project that it is in; undefined if there is none. */
export async function attach(folder: string, options: ClientOptions = {}): Promise<Client | undefined> {
  const address = await addressFor(folder);
  // The daemon may be shutting down.
  return address && connect(address.url, { token: address.token, ...options }).catch(() => undefined);
}
