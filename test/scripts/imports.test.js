// The check on the order of imports finds each kind of fault.
import { expect, it } from 'vitest';
import { importFaults } from '../../scripts/imports/check.js';

const faultsOf = (files) => importFaults(new Map(Object.entries(files)));

it.each([
  ['src/place/a.ts', "import '../../cache/cache.js';", /src\/place is below cache/],
  ['src/place/a.ts', "import type { A } from '../flow/job.js';", /is below src\/flow/],
  ['src/route/a.ts', "type A = typeof import('../place/flat.js');", /is below src\/place/],
  ['daemon/compile/a.ts', "await import('../watch/pipeline.js');", /is below daemon\/watch/],
  ['daemon/project/a.ts', "require('../daemon.js');", /is below daemon\./],
  ['daemon/a.ts', "export * from '../clients/cli/main.js';", /is below clients/],
  ['protocol/a.ts', "import '../src/base/ids.js';", /is below src\/base/],
  ['src/place/a.ts', "import 'node:fs';", /no I\/O/],
  ['src/check/verify/a.ts', "import '../../synth/aig/aig.js';", /no code with synthesis/],
  ['src/families/ice40/check/a.ts', "import '../../../route/search.js';", /checker shares no code/],
  ['daemon/compile/a.ts', "import '../../src/families/ice40/pcf.js';", /family is reached only/],
  ['daemon/compile/a.ts', "import '../../src/research/names.js';", /loaded only when it is named/],
  ['src/novel/a.ts', '', /in no folder/],
])('refuses in %s: %s', (file, text, message) => {
  expect(faultsOf({ [file]: text })).toEqual([expect.stringMatching(message)]);
});

it('finds a cycle of types within one folder', () => {
  const files = {
    'src/flow/a.ts': "import type { B } from './b.js';",
    'src/flow/b.ts': "import './a.js';",
  };
  expect(faultsOf(files)).toEqual(['A cycle: src/flow/a.ts → src/flow/b.ts → src/flow/a.ts']);
});

it('allows an import from further down', () => {
  expect(faultsOf({ 'clients/cli/a.ts': "import '../../daemon/daemon.js';" })).toEqual([]);
});
