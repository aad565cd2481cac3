// Simulates a mapped netlist beside its source in iverilog, on random inputs.
import { Random } from '../../../dist/src/base/random.js';
import { simulateNetlist, simulateSources } from '../simulate.js';
import { jsonOf } from './sources.js';

/** Random levels on every input but `clk`, new before each edge. The board pulls an inout only weakly. */
function testbenchOf({ top, ports }, { steps, resets = {} }) {
  const random = new Random(1);
  const range = ({ bits }) => `[${bits.length - 1}:0]`;
  const driven = ports.filter(({ name, direction }) => name !== 'clk' && direction !== 'output');
  const shown = ports.filter(({ direction }) => direction !== 'input');
  const levels = ({ name, bits }, step) => {
    if (name in resets) return step < 20 ? resets[name] : 1 - resets[name];
    const share = [0.1, 0.5, 0.5, 0.9][random.below(4)];
    return bits.map(() => Number(random.next() < share)).join('');
  };
  const stimulus = Array.from({ length: steps }, (_, step) => {
    const inputs = driven.map((port) => `${port.name}_level = 'b${levels(port, step)};`);
    return `${inputs.join(' ')} #5 clock = ${step % 2}; #5 show;`;
  });
  const drive = (port) =>
    `reg ${range(port)} ${port.name}_level; assign ${port.direction === 'inout' ? '(weak0, weak1)' : ''} ${port.name} = ${port.name}_level;`;
  return `module testbench;
    reg clock;
    ${ports.map((port) => `wire ${range(port)} ${port.name};`).join('\n')}
    assign clk = clock;
    ${driven.map(drive).join('\n')}
    ${top} subject (${ports.map(({ name }) => `.${name}(${name})`)});
    task show; begin ${shown.map(({ name }) => `$display("= ${name} %b", ${name});`).join('\n')} end endtask
    initial begin ${stimulus.join('\n')} $finish; end
  endmodule`;
}

const samplesIn = (trace) =>
  [...trace.matchAll(/^= (\S+) (\S+)$/gm)].map(([, port, bits]) => ({ port, bits }));

/**
 * Gives each port's first departure from a bit that the source defines, and the ports that prove little
 * because the source gives them fewer than two defined values. `resets` has the active level of reset ports.
 * With `decoded`, a Verilog file in the project, that is simulated in the netlist's place.
 */
export async function compareWithSource(project, netlist, { steps = 400, resets, decoded } = {}) {
  project.write('testbench.v', testbenchOf(netlist, { steps, resets }));
  if (!decoded) project.write('netlist.json', jsonOf(netlist));
  const testbench = project.path('testbench.v');
  const expected = samplesIn(await simulateSources({ folder: project.folder, testbench }));
  const actual = samplesIn(
    await (decoded
      ? simulateSources({ folder: project.folder, files: [decoded], testbench })
      : simulateNetlist({ netlist: project.path('netlist.json'), testbench })),
  );
  const values = new Map(expected.map(({ port }) => [port, new Set()]));
  if (expected.length === 0 || expected.length !== steps * values.size)
    throw new Error('The source stopped early.');
  const differences = {};
  expected.forEach(({ port, bits }, at) => {
    if (!bits.includes('x')) values.get(port).add(bits);
    if ([...bits].every((bit, index) => bit === 'x' || bit === actual[at].bits[index])) return;
    differences[port] ??= `step ${Math.floor(at / values.size)}: ${actual[at].bits}, not ${bits}`;
  });
  return { differences, idle: [...values.keys()].filter((port) => values.get(port).size < 2) };
}
