// The test suites, as projects: `quick` is `npm test`, and the others are `npm run test:full`.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { binOf, JUDGES } from './scripts/judges/list.js';

/** Decoding and simulating the SoC takes one worker for minutes, so it must start first. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const isSlowest = ({ moduleId }) => Number(moduleId.endsWith('soc-bitstreams.slow.test.js'));
    return (await super.sort(files)).toSorted((a, b) => isSlowest(b) - isSlowest(a));
  }
}

const TESTS = path.join(import.meta.dirname, 'test');
const SLOW = 'test/**/*.slow.test.js';

/** Files that run the Yosys on PATH through the command or the daemon, and are worth repeating with another. */
const ALSO_WITH_EACH_YOSYS = [
  'daemon/compile/inputs',
  'daemon/watch/pipeline',
  'src/families/ice40/bitstreams',
  'src/families/ice40/clocks',
  'src/families/ice40/packing-limits',
  'src/families/ice40/ports',
  'src/synth/verilog/preprocess',
  'src/synth/work-of-an-edit',
  'src/timing/loops',
].map((name) => path.join(TESTS, `${name}.test.js`));

const withEachYosys = readdirSync(TESTS, { recursive: true })
  .filter((name) => name.endsWith('.test.js'))
  .map((name) => path.join(TESTS, name))
  .filter(
    (file) => ALSO_WITH_EACH_YOSYS.includes(file) || readFileSync(file, 'utf8').includes('describeEachYosys'),
  )
  .map((file) => path.relative(import.meta.dirname, file).replaceAll(path.sep, '/'));

const project = (name, include, more) => ({ extends: true, test: { name, include, ...more } });

const yosysProjects = Object.keys(JUDGES)
  .filter((judge) => judge.startsWith('yosys-'))
  .map((judge) =>
    project(judge, withEachYosys, {
      env: { PATH: binOf(judge) + path.delimiter + process.env.PATH, REFIT_TEST_YOSYS: judge },
      setupFiles: ['test/support/other-yosys.js'],
    }),
  );

export default defineConfig({
  test: {
    projects: [
      project('quick', ['test/**/*.test.js'], { exclude: [SLOW] }),
      project('full', [SLOW]),
      ...yosysProjects,
    ],
    // Tests run the compiled code as Node does: transformed imports slow the hot loops severalfold.
    server: { deps: { external: [/\/dist\//] } },
    // Files share a process, so that the engine is loaded and compiled once. Tests must not mock modules.
    isolate: false,
    maxWorkers: 2,
    sequence: { sequencer: SlowestFirst },
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
