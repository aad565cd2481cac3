// OpenSTA, given Refit's SDF and the same SDC file, must find the same slack at every endpoint.
import { afterAll, expect, it } from 'vitest';
import { TIMED_DESIGNS } from '../../support/designs/timed.js';
import { describeWith } from '../../support/judges.js';
import { buildForOpenSta, differences, OPENSTA, openStaSlacks } from '../../support/opensta.js';
import { removeScratch } from '../../support/project.js';

afterAll(removeScratch);

describeWith([OPENSTA], 'slacks against OpenSTA', () => {
  it.each(Object.entries(TIMED_DESIGNS))(
    'agree for %s',
    async (_, { derived, unrelated, ends, overridden = [], ...design }) => {
      const { project, slacks, diagnostics } = await buildForOpenSta(design);
      expect(diagnostics.filter(({ code }) => code === 'bad-constraint')).toMatchObject(
        overridden.map((line) => ({ line, message: expect.stringContaining('is overridden') })),
      );
      expect(differences(slacks, openStaSlacks(project, { derived, unrelated }))).toEqual([]);
      expect([...slacks.keys()]).toEqual(expect.arrayContaining(ends));
    },
  );

  // OpenSTA takes the register's output for the new clock itself, so cutting the two clocks apart loses the check.
  it("differ at a divider's own feedback, which Refit times in the master clock", async () => {
    const { verilog, sdc } = TIMED_DESIGNS['a declared divider'];
    const { project, slacks } = await buildForOpenSta({
      verilog,
      sdc: `${sdc}\nset_clock_groups -asynchronous -group clk -group half`,
    });
    expect(differences(slacks, openStaSlacks(project)).sort()).toEqual([
      expect.stringMatching(/^hold half\/D: .* OpenSTA untimed$/),
      expect.stringMatching(/^setup half\/D: .* OpenSTA untimed$/),
    ]);
  });

  // OpenSTA gives an input with no delay an arrival of 0, but only on its way to an output.
  it('differ from an input with no delay to an output, which Refit leaves unconstrained', async () => {
    const { project, slacks } = await buildForOpenSta({
      verilog: 'module top(input a, output y); assign y = ~a; endmodule',
      sdc: 'create_clock -name board -period 10\nset_output_delay -clock board 1 [get_ports y]',
    });
    expect(differences(slacks, openStaSlacks(project)).sort()).toEqual([
      expect.stringMatching(/^hold y: Refit untimed/),
      expect.stringMatching(/^setup y: Refit untimed/),
    ]);
  });

  it('differ once a setup time is 30 ps off, or a path is left out', async () => {
    const { verilog, sdc } = TIMED_DESIGNS['one clock'];
    const { project, slacks } = await buildForOpenSta({ verilog, sdc });
    const slower = (_, head, time) => `${head}(${Number(time) + 0.03}::${Number(time) + 0.03})`;
    project.write(
      'top.sdf',
      project
        .read('top.sdf')
        .replace(/(INSTANCE sum\\\[3\\\][^]*?SETUP D \(posedge C\) )\((.*?)::.*?\)/, slower),
    );
    project.write('top.sdc', `${sdc}\nset_false_path -hold -to [get_cells {last[0]}]`);
    expect(differences(slacks, openStaSlacks(project)).sort()).toEqual([
      expect.stringMatching(/^hold last\[0\]\/D: .* OpenSTA untimed$/),
      expect.stringMatching(/^setup sum\[3\]\/D: /),
    ]);
  });
});
