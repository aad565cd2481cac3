// The resident daemon: the pipeline on watched files, and the server through which clients follow and steer it.
import { type MessageOf, PROTOCOL_VERSION as protocol, type Search } from '../protocol/messages.js';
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
import { Pipeline } from './watch/pipeline.js';
import type { RunOptions } from './watch/run-options.js';
import { watchFiles } from './watch/watcher.js';
import type { CompileWorker } from './worker/worker.js';

export interface Service extends RunOptions, Access {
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
  const pipeline = new Pipeline(service, { worker, watch: watchFiles });
  const verifications = new Verifications(folder, pipeline, true);
  const requests = new RequestHandler(pipeline, verifications);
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

  function answer(
    request: Request,
    subscriber: Subscriber,
  ): Answer<Request['type']> | Promise<Answer<'wait' | 'verify'>> {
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
    await follow(pipeline.messages$, service.signal, (message) => {
      verifications.follow(message);
      hub.publish(message);
      requests.follow(message);
      service.onMessage(message);
    });
  } finally {
    server.close();
    await verifications.close();
  }
}

export async function serve(service: Service, port: number): Promise<void> {
  checkAccess(service);
  const claim = await tryToClaim(service);
  try {
    await withWorker(service, true, (worker) => serveOn(service, port, worker, claim));
  } finally {
    claim?.release();
  }
}
