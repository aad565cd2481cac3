// An exception covers the registers that the user named, however the netlist was made, or else says what more it covers.
import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, it } from 'vitest';
import { pack } from '../../../dist/src/families/ice40/pack/pack.js';
import { chipOf, NO_CONSTRAINTS } from '../../support/flow.js';
import { describeWith } from '../../support/judges.js';
import { oneFileBuilder } from '../../support/one-file.js';
import { Project } from '../../support/project.js';
import { describeEachYosys } from '../../support/synth/synthesizer.js';

const VERILOG = `module sub(input clk, input d, input [1:0] w, output o);
  reg own, same, high = 1;
  reg [1:0] mixed = 2'b01;
  always @(posedge clk) begin own <= d ^ w[0]; high <= d & w[1]; same <= w[0]; mixed <= mixed + w; end
  assign o = own ^ high ^ same ^ mixed[1];
endmodule
module other(input clk, input a, input [1:0] w, output y, output z);
  reg r, same, first = 1, second = 1;
  reg [1:0] words [0:1];
  always @(posedge clk) begin r <= a; same <= w[0]; first <= a & w[1]; words[a] <= w; end
  always @(posedge clk) second <= a & w[1];
  assign y = r;
  assign z = (same & first | second & a) ^ ^words[w[0]];
endmodule
module top(input clk, input a, input [1:0] w, output o, output z, output reg led = 1);
  wire y;
  other other(clk, a, w, y, z);
  sub sub(clk, y, w, o);
  always @(posedge clk) led <= a | w[1];
endmodule`;
const project = () => Project.of({ 'top.v': VERILOG, 'refit.json': { files: ['top.v'], top: 'top' } });
const sdcOf = (paths) => `create_clock -period 50 clk\nset_max_delay 40 ${paths}`;
const warningsIn = (all) =>
  all.filter(({ file }) => file === 'a.sdc').map(({ line, message }) => `${line}: ${message}`);

function expectDeclaredNames(synthesizer, kind) {
  let netlist;
  beforeAll(async () => void (netlist = await synthesizer.synthesize(project(), kind)));

  function found(paths) {
    const sdc = { file: 'a.sdc', text: sdcOf(paths) };
    const { timing, warnings } = pack(chipOf('hx1k'), netlist, { ...NO_CONSTRAINTS, sdc });
    const { from, to } = timing.constraints.exceptions[0];
    const { objects } = from ?? to;
    return {
      count: new Set(objects.map(({ id }) => id)).size,
      names: objects.map(({ name }) => name),
      warned: warningsIn(warnings),
    };
  }

  it('a wildcard takes in the inverted registers, and none that is only wired to the module', () => {
    const { count, names } = found('-from [get_cells sub.*]');
    expect(count).toBe(5);
    expect(names).toEqual(expect.arrayContaining(['sub.high', 'sub.mixed[0]', 'sub.mixed[1]', 'sub.own']));
  });

  it.each(['sub.high', 'led', 'sub.mixed[0]', 'other.r'])('%s is one register', (name) =>
    expect(found(`-to [get_cells {${name}}]`)).toEqual({ count: 1, names: [name], warned: [] }),
  );

  it.each([
    ['[get_cells sub.same]', /^2: Synthesis merged the equal registers (?=.*other\.same).*sub\.same/],
    ['[get_nets sub.same]', /^2: Synthesis merged the equal registers .*other\.same/],
    ['[get_pins other.same/C]', /^2: Synthesis merged the equal registers .*sub\.same/],
  ])('%s warns of the register that was merged with it', (query, message) =>
    expect(found(`-from ${query}`).warned).toEqual([expect.stringMatching(message)]),
  );

  it.each(['[get_cells *.same]', '[all_registers]'])('%s names all that were merged', (query) =>
    expect(found(`-from ${query}`).warned).toEqual([]),
  );

  if (kind === 'flat') {
    it('registers that are both merged and inverted keep their names', () =>
      expect(found('-to [get_cells other.second]').warned).toEqual([
        expect.stringMatching(/merged the equal registers other\.first, other\.second/),
      ]));

    it("a wildcard finds a memory's words", () => expect(found('-to [get_cells other.w*]').count).toBe(4));

    it('no note of the script stays on a cell', () =>
      expect(netlist.cells.flatMap(({ attributes }) => Object.keys(attributes)).join()).not.toMatch(/refit/));
  }
}

describeEachYosys([], 'names of registers', (synthesizer) =>
  describe.each(['quick', 'flat'])('after %s synthesis', (kind) => expectDeclaredNames(synthesizer, kind)),
);

describeEachYosys([], 'in a module that is mapped apart', (synthesizer) =>
  it('merged registers are warned of too', async () => {
    const verilog = `(* keep_hierarchy *) module sub(input clk, input [1:0] w, output [1:0] o);
      reg first, second;
      always @(posedge clk) first <= w[0];
      always @(posedge clk) second <= w[0];
      assign o = {first & w[1], second | w[1]};
    endmodule
    module top(input clk, input [1:0] w, output [1:0] o); sub sub(clk, w, o); endmodule`;
    const netlist = await synthesizer.synthesize(
      Project.of({ 'top.v': verilog, 'refit.json': { files: ['top.v'] } }),
    );
    expect(netlist.instances[1].isOutOfContext).toBe(true);
    const sdc = { file: 'a.sdc', text: sdcOf('-to [get_cells sub.first]') };
    expect(warningsIn(pack(chipOf('hx1k'), netlist, { ...NO_CONSTRAINTS, sdc }).warnings)).toEqual([
      expect.stringMatching(/merged the equal registers sub\.first, sub\.second/),
    ]);
  }),
);

const madeBy = (script) => () => {
  let json;
  beforeAll(() => {
    const made = project();
    execFileSync('yosys', ['-q', '-p', `${script}; write_json top.json`, 'top.v'], { cwd: made.folder });
    json = made.read('top.json');
  });
  const { synthesizer } = oneFileBuilder();

  async function warned(paths) {
    const settings = { files: ['top.json'], sdc: 'a.sdc', set: { allowUnconstrained: true } };
    const { diagnostics } = await synthesizer.compile(
      Project.of({ 'top.json': json, 'a.sdc': sdcOf(paths), 'refit.json': settings }),
    );
    expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
    return warningsIn(diagnostics);
  }

  it('a wildcard passes over a register that is only wired to the module', async () =>
    expect((await warned('-from [get_cells sub.d*]'))[0]).toBe('2: No cell matches sub.d*.'));

  it.each(['sub.same', 'other.same'])('%s warns of its other name', async (name) =>
    expect(await warned(`-from [get_cells ${name}]`)).toEqual([
      expect.stringMatching(/^2: This holds for all of other\.same, sub\.same\./),
    ]),
  );

  it.each(['[get_cells sub.own]', '[get_cells {sub.same other.same}]', '[all_registers]'])(
    '%s leaves no doubt',
    async (query) => expect(await warned(`-from ${query}`)).toEqual([]),
  );
};

describeWith(['yosys'], 'in a netlist that was mapped elsewhere', madeBy('synth_ice40 -top top'));
describeWith(
  ['yosys'],
  'in one that was only flattened',
  madeBy('hierarchy -top top; proc; flatten; memory; opt'),
);

describeEachYosys([], 'in modules that are elaborated together', (synthesizer) => {
  it("a wildcard on an instance leaves out the parent's register that drives its port", async () => {
    const text = `module stage (input clk, d, output reg q); always @(posedge clk) q <= ~d; endmodule
      module top (input clk, input [1:0] a, output [1:0] y);
        reg [1:0] r; always @(posedge clk) r <= r + a; stage u[1:0] (clk, r, y);
      endmodule`;
    const netlist = await synthesizer.synthesize(
      Project.of({ 'top.v': text, 'refit.json': { files: ['top.v'] } }),
    );
    const found = (pattern) => {
      const sdc = { file: 'a.sdc', text: sdcOf(`-to [get_cells ${pattern}]`) };
      const { timing } = pack(chipOf('hx1k'), netlist, { ...NO_CONSTRAINTS, sdc });
      return timing.constraints.exceptions[0].to.objects.map(({ name }) => name).sort();
    };
    expect(found('u*')).toEqual(['u[0].q', 'u[1].q']);
    expect(found('r*')).toEqual(['r[0]', 'r[1]']);
  });
});
