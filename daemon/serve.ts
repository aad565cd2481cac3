// The resident daemon: the pipeline on watched files, and the server through which clients follow and steer it.
import {
  type Hook,
  type MessageOf,
  PROTOCOL_VERSION as protocol,
  type Search,
} from '../protocol/messages.js';
import type { Answer, Request } from '../protocol/requests.js';
import { DesignError, warning } from '../src/base/diagnostic.js';
import { reasonOf } from './project/files.js';
import { version } from './project/version.js';
import { follow, withWorker } from './run.js';
import { type Access, checkAccess } from './server/access.js';
import { Hub } from './server/hub.js';
import { type Claim, claimFolder } from './server/registry.js';
import { RequestHandler } from './server/request-handler.js';
import { listen, type Server } from './server/server.js';
import type { Subscriber } from './server/subscriber.js';
import { Verifications } from './verify/verifications.js';
import { checkHookOptions, Hooks } from './watch/hooks.js';
import { Pipeline } from './watch/pipeline.js';
import type { HookOptions, RunOptions } from './watch/run-options.js';
import { watchFiles } from './watch/watcher.js';
import type { CompileWorker } from './worker/worker.js';

export interface Service extends RunOptions, Access {
  hooks?: HookOptions;
  onHook?(message: Hook): void;
  onListening(message: MessageOf<'listening'>): void;
  /** If given, it is called when another daemon wants the folder, and should stop the run. */
  giveWay?(): void;
}

/** Registers the daemon for its folder. Failing to is only a warning, since the daemon is of use anyway. */
async function tryToClaim({ folder, giveWay, onWarning }: Service): Promise<Claim | undefined> {
  try {
    return await claimFolder(folder, giveWay);
  } catch (thrown) {
    if (thrown instanceof DesignError) throw thrown;
    onWarning(warning('usage', `Clients will not find this daemon by its folder: ${reasonOf(thrown)}.`));
    return undefined;
  }
}

async function serveOn(service: Service, port: number, worker: CompileWorker, claim?: Claim): Promise<void> {
  const { folder, token, giveWay, onDrawing } = service;
  const hooks = new Hooks(folder, service.hooks ?? {});
  const pipeline = new Pipeline(service, { worker, watch: watchFiles, gates: hooks });
  const verifications = new Verifications(folder, pipeline, true);
  const requests = new RequestHandler(pipeline, verifications, hooks);
  const hub = new Hub({
    folder,
    answer,
    wantDrawings: (parts) => worker.wantDrawings(onDrawing ? [...parts, 'layout'] : parts),
  });
  worker.drawings$.subscribe((drawn) => hub.publishDrawing(drawn));
  worker.searches$.subscribe(({ id: revision, progress }) => {
    if (revision !== pipeline.snapshot.revision) return;
    const search: Search = { type: 'search', protocol, revision, ...progress };
    hub.publishSearch(search);
    service.onSearch?.(search);
  });
  verifications.messages$.subscribe((message) => {
    hub.publishVerification(message);
    service.onVerification?.(message);
  });
  hooks.messages$.subscribe((message) => {
    hub.publishHook(message);
    service.onHook?.(message);
  });

  function answer(
    request: Request,
    subscriber: Subscriber,
  ): Answer<Request['type']> | Promise<Answer<'wait' | 'verify' | 'hooks'>> {
    switch (request.type) {
      case 'ping':
        return {};
      case 'status':
        return {
          version,
          pid: process.pid,
          folder,
          viewerUrl,
          subscribers: hub.subscribers.size,
          ...requests.status(),
          search: hub.search,
        };
      case 'subscribe':
        hub.subscribe(subscriber, request.topics);
        return { topics: [...subscriber.topics] };
      case 'build':
        return { revision: pipeline.rebuild(request) };
      case 'set':
        return requests.set(request.values);
      case 'cancel':
        return requests.cancel();
      case 'wait':
        return requests.wait();
      case 'verify':
        return requests.verify();
      case 'hooks':
        return requests.waitForHooks();
      case 'fetch':
        return requests.fetch(request.artifact);
    }
  }

  const server: Server = await listen({
    ...service,
    port,
    onSocket: (socket, query) => hub.join(socket, query),
  });
  const { url, viewerUrl } = server;
  try {
    claim?.announce({ url, viewerUrl, token, pid: process.pid, givesWay: !!giveWay });
    service.onListening({ type: 'listening', protocol, url, viewerUrl });
    hooks.attach(pipeline).forEach(service.onWarning);
    await follow(pipeline.messages$, service.signal, (message) => {
      verifications.follow(message);
      hub.publish(message);
      requests.follow(message);
      service.onMessage(message);
      hooks.follow(message);
    });
  } finally {
    server.close();
    await Promise.all([verifications.close(), hooks.close()]);
  }
}

export async function serve(service: Service, port: number): Promise<void> {
  checkAccess(service);
  checkHookOptions(service.hooks ?? {});
  const claim = await tryToClaim(service);
  try {
    await withWorker(service, true, (worker) => serveOn(service, port, worker, claim));
  } finally {
    claim?.release();
  }
}
