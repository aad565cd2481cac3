// A thread that helps to place and route a large design.
import { type MessagePort, workerData } from 'node:worker_threads';
import { Helper, type ToHelper } from '../../src/base/team.js';
import { REPLICA_KINDS } from '../../src/flow/replica-kinds.js';

export interface HelperData {
  port: MessagePort;
  /** Counts the replies of all helpers, so that the pool's thread can sleep until there is one. */
  replies: Int32Array;
}

const { port, replies } = workerData as HelperData;
const helper = new Helper(REPLICA_KINDS, (reply) => {
  port.postMessage(reply);
  Atomics.add(replies, 0, 1);
  Atomics.notify(replies, 0);
});
port.on('message', (message: ToHelper) => helper.receive(message));
