// The compile thread's entry point. It starts the cache's process first, which takes as long as loading the compiler.
import { parentPort } from 'node:worker_threads';
import { startStoreProcess } from '../../cache/store.js';
import type { ToWorker } from './messages.js';

const storeProcess = startStoreProcess();
const { CompileThread } = await import('./compile-thread.js');
const thread = new CompileThread(parentPort!, storeProcess);
parentPort!.on('message', (message: ToWorker) => thread.receive(message));
