// For `node --import`: appends the address of each file that any thread loads to the file in REFIT_TEST_MODULE_LOG.
// It asks V8 itself, since a loader hook does not see `require`.
import { appendFileSync } from 'node:fs';
import { Session } from 'node:inspector';

const session = new Session();
session.connect();
session.on('Debugger.scriptParsed', ({ params }) =>
  appendFileSync(process.env.REFIT_TEST_MODULE_LOG, `${params.url}\n`),
);
session.post('Debugger.enable');
