// The reference that judges quick synthesis agrees with Yosys's own models of its cells.
import { afterAll, expect, it } from 'vitest';
import { describeWith } from '../judges.js';
import { Project, removeScratch, run } from '../project.js';
import { CircuitMaker } from './circuits.js';
import { Simulator } from './simulator.js';
import { COMBINATIONAL, REGISTERS } from './yosys-cells.js';

afterAll(removeScratch);

const CELLS_OF_A_TYPE = 12;
const STEPS = 40;
/** Yosys 0.23 has no model of the first two, and the reference leaves a closed latch undefined. */
const UNANCHORED = ['$buf', '$bwmux', '$dlatch', '$adlatch'];

const digits = (word) =>
  word
    .map((bit) => '01xz'[bit])
    .reverse()
    .join('');
const netName = (bit) => ["1'b0", "1'b1", "1'bx"][bit] ?? `n${bit}`;
const joined = (bits) => `{${bits.map(netName).reverse()}}`;

function testbenchOf({ cells, ports, bitCount }, stimulus) {
  const instance = ({ type, parameters, attributes, ports }, index) => {
    const values = Object.entries(parameters).map(([name, bits]) => `.${name}(${parseInt(bits, 2)})`);
    const connections = Object.entries(ports).map(([name, bits]) => `.${name}(${joined(bits)})`);
    const cell = `c${index}`;
    const when = (port, value) =>
      ports[port] ? `${cell}.${port} == ${cell}.${port}_POLARITY ? ${cell}.${value} : ` : '';
    const active = (port) => `(${cell}.${port}_POLARITY ? ${cell}.${port} : ~${cell}.${port})`;
    const init = `'b${attributes.init?.replaceAll('x', '0') ?? '0'}`;
    const value = ports.SET
      ? `(${init} | ${active('SET')}) & ~${active('CLR')}`
      : when('ARST', 'ARST_VALUE') + when('ALOAD', 'AD') + init;
    const start = ports.Q ? `initial #1 ${cell}.Q = ${value};` : '';
    return `\\${type} #(${values}) ${cell} (${connections}); ${start}`;
  };
  const inputs = ports.filter(({ direction }) => direction === 'input');
  const outputs = ports.filter(({ direction }) => direction === 'output');
  const apply = (given) => inputs.map(({ name }) => `${name} = 'b${digits(given[name])};`).join(' ');
  return `module testbench;
    ${Array.from({ length: bitCount }, (_, bit) => `wire n${bit};`).join('\n')}
    ${inputs.map(({ name, bits }) => `reg [${bits.length - 1}:0] ${name}; assign ${joined(bits)} = ${name};`).join('\n')}
    ${cells.map(instance).join('\n')}
    task show; begin ${outputs.map(({ bits }) => `$display("%b", ${joined(bits)});`).join('\n')} end endtask
    initial begin ${stimulus.map((given) => `${apply(given)} #2 show;`).join('\n')} end
  endmodule`;
}

describeWith(['yosys', 'iverilog'], 'the reference for word-level cells', () => {
  it('gives the bits that simlib.v gives', async () => {
    // iverilog cuts an index to 32 bits.
    const maker = new CircuitMaker(1, { widestShift: 30 });
    const types = [];
    for (const type of [...Object.keys({ ...COMBINATIONAL, ...REGISTERS }), '$tribuf']) {
      for (let count = 0; count < CELLS_OF_A_TYPE && !UNANCHORED.includes(type); count++) {
        // Verilog takes an undefined condition as false, where the reference takes it as either.
        const hasConditions = REGISTERS[type] || ['$pmux', '$mux'].includes(type);
        maker.undefinedShare = count % 4 || hasConditions ? 0 : 0.1;
        // In Yosys 0.23 the model of $bmux drives only its lowest bit.
        const widest = type === '$bmux' ? 1 : undefined;
        maker.output(REGISTERS[type] ? maker.register(type, maker.nets(4)) : maker.logic(type, widest));
        types.push(type);
      }
    }
    const stimulus = maker.stimulus(STEPS * 2);
    const project = Project.of({ 'testbench.v': testbenchOf(maker.netlist, stimulus) });
    const options = { cwd: project.folder };
    await run('yosys', ['-q', '-p', 'write_file simlib.v +/simlib.v'], options);
    await run('iverilog', ['-s', 'testbench', '-o', 'simulation', 'testbench.v', 'simlib.v'], options);
    const lines = (await run('vvp', ['-n', 'simulation'], options)).stdout.trim().split('\n');

    const simulator = new Simulator(maker.netlist);
    const outputs = maker.ports.filter(({ direction }) => direction === 'output');
    const ours = stimulus.flatMap((given) => {
      const values = simulator.step(given);
      return outputs.map(({ name }) => digits(values[name]));
    });
    const label = (line, at) => `${types[at % types.length]} ${line}`;
    expect(lines.length).toBe(ours.length);
    const differences = ours.flatMap((line, at) =>
      line === lines[at] ? [] : `${label(line, at)}, not ${lines[at]} at ${Math.floor(at / types.length)}`,
    );
    expect(differences).toEqual([]);
  });
});
