// The top module of a pipelined FFT, decimated in frequency, over a window of the last `size` samples.

const TWIDDLE_SCALE = 32;

/** `bin_out` is the bin that `select` names with its bits reversed, divided by `size`. */
export function fft({ size, width }) {
  const stages = Math.log2(size);
  if (!Number.isInteger(stages) || stages < 1) throw new Error('The size of an FFT must be a power of two.');
  const lines = [];
  let values = Array.from({ length: size }, (_, index) => `window[${index}*PAIR+:PAIR]`);
  for (let stage = 0; stage < stages; stage++) {
    const span = size >> (stage + 1);
    const next = [];
    for (let low = 0; low < size; low++) {
      if (low & span) continue;
      const name = `s${stage}_${low}`;
      const angle = (Math.PI * (low % span)) / span;
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)].map((part) => Math.round(part * TWIDDLE_SCALE));
      lines.push(
        `wire [PAIR-1:0] ${name}_sum, ${name}_difference, ${name}_rotated;`,
        `butterfly #(WIDTH) ${name} (clk, ${values[low]}, ${values[low + span]}, ${name}_sum, ${name}_difference);`,
      );
      // The window stands still while it is read, so the two paths need not be equally long.
      if (angle > 0)
        lines.push(
          `rotator #(WIDTH, ${cos}, ${sin}) ${name}_twiddle (clk, ${name}_difference, ${name}_rotated);`,
        );
      [next[low], next[low + span]] = [`${name}_sum`, `${name}_${angle > 0 ? 'rotated' : 'difference'}`];
    }
    values = next;
  }
  const top = `module top (
    input clk,
    input push,
    input [${2 * width - 1}:0] sample_in,
    input [${stages - 1}:0] select,
    output reg [${2 * width - 1}:0] bin_out
);
  localparam WIDTH = ${width}, PAIR = 2 * WIDTH;
  reg [${size}*PAIR-1:0] window;
  always @(posedge clk) if (push) window <= {sample_in, window[${size}*PAIR-1:PAIR]};

  ${lines.join('\n  ')}

  always @(posedge clk)
    case (select)
      ${values.map((value, index) => `${index}: bin_out <= ${value};`).join('\n      ')}
    endcase
endmodule
`;
  return { top, modules: ['butterfly', 'rotator'] };
}
