// A project whose Yosys miscompiles one module for quick synthesis alone, to show what follows from a difference.
import { chmodSync } from 'node:fs';
import path from 'node:path';
import { findProgram } from './programs.js';
import { projectOf } from './synth/sources.js';

/** Only the scripts of quick synthesis name a file body0.v. */
const wrapper = () => `#!/bin/sh
[ "$1" = -V ] && exec '${findProgram('yosys')}' -V
script=$(cat)
[ -f body0.v ] && sed 's/+ 77/+ 78/' body0.v > changed.v && mv changed.v body0.v
printf '%s\\n' "$script" | exec '${findProgram('yosys')}' "$@"
`;

/** It is miscompiled while it adds 77. */
export function miscompiledProject(step = 77) {
  const project = projectOf(
    {
      'top.v': `module top (input clk, output [3:0] y);
  reg [9:0] count = 0;
  always @(posedge clk) count <= count + ${step};
  assign y = count[9:6] ^ count[3:0];
endmodule
`,
      'bin/yosys': wrapper(),
    },
    { set: { allowUnconstrained: true } },
  );
  chmodSync(project.path('bin/yosys'), 0o755);
  return Object.assign(project, { env: { PATH: project.path('bin') + path.delimiter + process.env.PATH } });
}
