// Running `refit sweep` on a project.

/** Its period is mostly wire, so that one layout can be quicker than another. */
export const MIXER = `module top #(parameter ROUNDS = 3) (input clk, input a, output y);
  reg [126:0] state;
  reg [126:0] mixed, last;
  reg flag;
  integer round, i;
  always @* begin
    mixed = state;
    for (round = 0; round < ROUNDS; round = round + 1) begin
      last = mixed;
      for (i = 0; i < 127; i = i + 1)
        mixed[i] = last[i] ^ (last[(i * 5 + 1) % 127] & last[(i + 9) % 127]) ^ last[(i + 2) % 127];
    end
  end
  always @(posedge clk) state <= {mixed[125:0], a};
  always @(posedge clk) flag <= mixed[126] & a;
  assign y = flag;
endmodule
`;

export const HASTY_MIXER = {
  'refit.json': { files: ['top.v'], parameters: { ROUNDS: 1 }, seed: 99, set: { effort: 0.05 } },
  'top.v': MIXER,
};

export async function sweep(project, ...args) {
  const { status, stdout, stderr } = await project.refit(['sweep', '--json', ...args]);
  const messages = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  const trials = messages.filter(({ type }) => type === 'trial');
  return {
    status,
    stderr,
    trials,
    report: messages.find(({ type }) => type === 'sweep'),
    outcome: messages.at(-1),
  };
}
