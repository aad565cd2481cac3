// Builds designs of one Verilog file in this process, and has the pieces of Verilog that such tests share.
import { afterAll, expect } from 'vitest';
import { Project, removeScratch } from './project.js';
import { Synthesizer } from './synth/synthesizer.js';

/** For one test file, at whose end it is closed. `pcf` in the settings is the pin file's text. */
export function oneFileBuilder() {
  const synthesizer = new Synthesizer('auto');
  afterAll(async () => {
    await synthesizer.close();
    removeScratch();
  });

  const compile = (verilog, { pcf, ...settings } = {}) =>
    synthesizer.compile(
      Project.of({
        'top.v': verilog,
        'top.pcf': pcf ?? '',
        'refit.json': { files: ['top.v'], pcf: pcf && 'top.pcf', ...settings },
      }),
    );

  async function built(verilog, settings) {
    const outcome = await compile(verilog, settings);
    expect(outcome.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
    return outcome;
  }

  const faultOf = async (verilog, settings) => (await compile(verilog, settings)).diagnostics[0];
  return { synthesizer, built, faultOf };
}

export const used = (outcome, key) => outcome.utilization[key].used;
export const FREE = { allowUnconstrained: true };
export const COUNTER = (clock) =>
  `reg [3:0] ${clock}_n = 0; always @(posedge ${clock}) ${clock}_n <= ${clock}_n + 1;`;
export const PLL = (type, name, ports) =>
  `${type} #(.DIVF(63), .DIVQ(5), .FILTER_RANGE(1)) ${name} (${ports}, .RESETB(1'b1), .BYPASS(1'b0));`;
