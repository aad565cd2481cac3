// Makes random designs around multipliers, in the shapes that DSP inference looks for and in near misses of them.
import { Choices } from '../hierarchies/choices.js';
import { Project } from '../project.js';

/** `earlier` is the result of the unit before, which this one may take for an operand. */
function unitOf({ pick, chance }, index, earlier) {
  const operand = (port) => (earlier && chance(0.3) ? earlier : port);
  const isSigned = chance(0.4);
  const lines = [];
  const sign = () => (isSigned !== chance(0.15) ? 'signed ' : '');
  const name = (stem) => `${stem}${index}_${lines.length}`;
  function wire(stem, width, value) {
    const made = name(stem);
    lines.push(`wire ${sign()}[${width - 1}:0] ${made} = ${value};`);
    return made;
  }
  /** `valueOf` is given the register's own name. */
  function register(stem, width, valueOf) {
    const made = name(stem);
    const [resetValue, initial] = [pick(0, 0, 0, 5), pick(0, 0, 0, 3)];
    const load = `${pick('', '', 'if (enable) ', 'if (!other) ')}${made} <= ${valueOf(made)};`;
    const reset = `if (reset) ${made} <= ${resetValue}; else ${load}`;
    const body = pick(
      `) ${load}`,
      `) ${load}`,
      `) ${load}`,
      `) ${reset}`,
      `, posedge clear) ${reset.replace('reset', 'clear')}`,
    );
    lines.push(`reg ${sign()}[${width - 1}:0] ${made} = ${initial};`);
    lines.push(`always @(${chance(0.95) ? 'posedge' : 'negedge'} clk${body}`);
    return made;
  }
  const staged = (stem, width, value, share) =>
    chance(share) ? register(stem, width, () => value) : wire(stem, width, value);

  const widths = [0, 1].map(() => pick(4, 7, 8, 8, 9, 12, 15, 16, 16, 16, 17, 20));
  const [a, b] = ['a', 'b'].map((port, at) => staged(port, widths[at], operand(port), 0.3));
  const whole = widths[0] + widths[1];
  let width = pick(whole, whole, whole, whole + 2, whole - 1, whole - 4, 16, 32);
  let value = staged('product', width, `${a} * ${chance(0.1) ? pick('1000', '-37', "8'd201") : b}`, 0.3);
  if (chance(0.2)) value = register('product', width, () => value);
  if (chance(0.8)) {
    const product = chance(0.15)
      ? pick(`${value}[${width - 2}:0]`, `${value}[${width - 1}:2]`, `$signed(${value})`)
      : value;
    width = pick(width, width + 1, width + 1, width + 4, 16, 24, 32, 32, 33, 36);
    const addend = staged('c', pick(8, 16, 24, 32, 32, 33), operand('c'), 0.3);
    const sumOf = (other) =>
      pick(
        `${other} + ${product}`,
        `${product} + ${other}`,
        `${product} + ${other}`,
        `${other} - ${product}`,
      );
    value = chance(0.4)
      ? register('total', width, (self) =>
          pick(sumOf(self), sumOf(self), `other ? ${pick(0, addend, product)} : ${sumOf(self)}`),
        )
      : staged('sum', width, sumOf(addend), 0.4);
  }
  const port = `output [${width - 1}:0] y${index}`;
  return { port, text: [...lines, `assign y${index} = ${value};`].join('\n') };
}

export function multiplierProject(seed, units = 3) {
  const choices = new Choices(seed);
  const made = Array.from({ length: units }, (_, index) =>
    unitOf(choices, index, index > 0 && `y${index - 1}`),
  );
  return Project.of({
    'refit.json': { files: ['top.v'], top: 'top', device: 'up5k', set: { dsp: true } },
    'top.v': `module top (input clk, reset, enable, other, clearing, input [19:0] a, b, input [32:0] c,
${made.map(({ port }) => port).join(', ')});
reg clear = 0;
always @(negedge clk) clear <= clearing & other;
${made.map(({ text }) => text).join('\n\n')}
endmodule
`,
  });
}
