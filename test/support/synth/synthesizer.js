// Compiles Verilog in this process, where Yosys stays warm.
import { afterAll } from 'vitest';
import { Compiler } from '../../../dist/daemon/compile/compiler.js';
import { Memos } from '../../../dist/daemon/compile/synth/memos.js';
import { VerilogSources } from '../../../dist/daemon/compile/synth/sources.js';
import { moduleBounds } from '../../../dist/daemon/compile/yosys/bounds.js';
import { findYosys } from '../../../dist/daemon/compile/yosys/find.js';
import { catalogOf } from '../../../dist/daemon/project/devices.js';
import { Files } from '../../../dist/daemon/project/files.js';
import { resolveSettings } from '../../../dist/daemon/project/settings.js';
import { verify } from '../../../dist/daemon/verify/verify.js';
import { unmonitored } from '../../../dist/src/base/monitor.js';
import { compileWith } from '../compile.js';
import { describeWith } from '../judges.js';
import { scratch } from '../project.js';
import { jsonOf } from './sources.js';

export class Synthesizer {
  compiler = new Compiler();

  /** `choice` is `native` or `wasm`. */
  constructor(choice) {
    this.choice = choice;
  }

  getYosys = () => (this.yosys ??= findYosys(this.choice));

  /** The finding for a netlist, or for its text, against a project's sources. */
  verify(project, netlist) {
    const text = typeof netlist === 'string' ? netlist : jsonOf(netlist);
    const settings = resolveSettings({}, project.read('refit.json'));
    const task = { folder: project.folder, settings, files: {}, netlist: { file: 'netlist.json', text } };
    return verify(task, this.getYosys, new AbortController().signal);
  }

  /** The mapped netlist of a project with a refit.json. */
  synthesize(
    project,
    kind = 'quick',
    { memos = new Memos(), mapper, warnings = [], onYosysRun = () => {} } = {},
  ) {
    const settings = resolveSettings({}, project.read('refit.json'));
    const technology = this.compiler.devices.open(settings).technology(settings.set);
    const compilation = {
      settings,
      mapper: mapper ?? catalogOf(settings).mapper(settings, technology),
      files: new Files(project.folder, {}),
      yosys: this.getYosys,
      bounds: moduleBounds(settings.set),
      cache: { yosysResult: async () => undefined, putYosysResult: onYosysRun },
      memos,
      technology,
      monitor: unmonitored,
      signal: new AbortController().signal,
      warnings,
      readers: {},
      elaborated: [],
      dataNames: new Set(),
    };
    const sources = new VerilogSources(compilation);
    return kind === 'quick' ? sources.quick() : sources.flat();
  }

  /** A whole build but for its files: the summary, if it succeeds, and the diagnostics. */
  compile(project, flags = {}) {
    return compileWith(this.compiler, project, {
      ...flags,
      clean: true,
      // Each cache has a process of its own.
      cache: (this.cache ??= scratch()),
      set: { ...flags.set, yosys: this.choice },
    });
  }

  async close() {
    await this.compiler.close();
    await this.yosys?.close();
  }
}

/**
 * Declares the same tests for each build of Yosys. `body` gets that build's Synthesizer. The full suite runs the file
 * again with each other Yosys on PATH, and then leaves out the built-in one.
 */
export function describeEachYosys(judges, title, body) {
  for (const choice of process.env.REFIT_TEST_YOSYS ? ['native'] : ['native', 'wasm']) {
    const needs = choice === 'native' ? ['yosys'] : [];
    describeWith([...new Set([...judges, ...needs])], `${title}, with the ${choice} Yosys`, () => {
      const synthesizer = new Synthesizer(choice);
      afterAll(() => synthesizer.close());
      body(synthesizer);
    });
  }
}
