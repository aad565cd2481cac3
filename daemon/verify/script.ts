// The Yosys commands that read the sources for verification. They flatten the design and turn the cells that have
// no model into gates, and change nothing that is x.
import { KEEP_HIERARCHY_MARK } from '../../src/check/verify/kept.js';
import { BUFFER_CELL, PRODUCT_CELL, YOSYS_MODELS } from '../../src/check/verify/yosys-cells.js';
import { isRtlilFile } from '../../src/netlist/file-kinds.js';
import { HOLDER, NOT_HARDWARE, readCommands, RELEASE_PADS } from '../compile/synth/scripts.js';

export const DESIGN_FILE = 'design.json';
export const RECODED_FILE = 'recoded.txt';
export const INSTANCES_FILE = 'instances.il';
export const DEFINES_FILE = 'defines.v';
export const HOLDER_FILE = 'holder.v';
export const RULES_FILE = 'rules.v';

const OPERATOR = `(A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;`;

const division = (name: string, operator: string): string => `module refit_${name} ${OPERATOR}
  wire [Y_WIDTH-1:0] result;
  if (A_SIGNED && B_SIGNED) assign result = $signed(A) ${operator} $signed(B);
  else assign result = A ${operator} B;
  assign Y = B == 0 ? {Y_WIDTH{1'bx}} : result;
endmodule`;

/** Techmap rules for what Yosys's own lack: division by 0 gives x, a power is expanded, and a product is marked. */
export const RULES = `${division('div', '/')}
${division('mod', '%')}
module refit_mul ${OPERATOR}
  wire [Y_WIDTH-1:0] result;
  if (A_SIGNED && B_SIGNED) assign result = $signed(A) * $signed(B);
  else assign result = A * B;
  \\${PRODUCT_CELL} mark (.A(A), .B(B), .P(result), .Y(Y));
endmodule
module refit_pow ${OPERATOR}
  wire [Y_WIDTH-1:0] base;
  if (A_SIGNED) assign base = $signed(A);
  else assign base = A;
  reg [Y_WIDTH-1:0] result;
  integer i;
  always @* begin
    result = 1;
    for (i = B_WIDTH - 1; i >= 0; i = i - 1) result = B[i] ? result * result * base : result * result;
  end
  wire isUnit = A_SIGNED && &A || A == 1;
  wire [1023:0] _TECHMAP_DO_ = "proc";
  assign Y = !(B_SIGNED && B[B_WIDTH-1]) || isUnit ? result : A == 0 ? {Y_WIDTH{1'bx}} : 0;
endmodule
`;

/** Every cell of Yosys's own that has no model. */
const UNMODELLED = ['t:$*', ...[...YOSYS_MODELS.keys(), '$mem*'].map((type) => `t:${type} %d`)].join(' ');

/**
 * Gives RTLIL the forms that Verilog is read in. A memory has a cell for each port, one word wide, and no clocked
 * read. A register has no enable or synchronous reset of its own.
 */
const PLAIN_CELLS = [
  'proc -noopt',
  'memory_collect',
  'memory_narrow',
  'memory_nordff',
  'memory_unpack',
  'dffunmap',
];

export interface ScriptParts {
  /** The sources that `slangCommands` leave. */
  sources: string[];
  slangCommands: string[];
  /** Commands that declare the chip's cells, and that finish their reading. */
  readLibrary: string;
  familyPasses: readonly string[];
  padPasses: readonly string[];
  /** Cells with this parameter are dumped, for the files that it names. */
  fileParameter?: string;
  /** Whether modules are elaborated only with the parameters that they are used with. */
  isDeferred: boolean;
  findsStateMachines: boolean;
}

export function readingScript({
  sources,
  slangCommands,
  readLibrary,
  familyPasses,
  padPasses,
  fileParameter,
  isDeferred,
  findsStateMachines,
}: ScriptParts): string {
  const stateMachines = [
    'design -push-copy',
    'opt -nodffe -nosdff',
    'fsm_detect',
    `select -write ${RECODED_FILE} a:fsm_encoding a:fsm_encoding=none %d`,
    'design -pop',
  ];
  return [
    ...sources.filter(isRtlilFile).map((file) => `read_rtlil ${file}`),
    ...(sources.some(isRtlilFile) ? PLAIN_CELLS : []),
    ...slangCommands,
    // Those may have declared the chip's cells in their own way.
    ...(sources.some(isRtlilFile) || slangCommands.length > 0
      ? ['delete =A:blackbox =A:whitebox', 'setattr -mod -unset top']
      : []),
    readLibrary,
    ...readCommands(
      [DEFINES_FILE, ...sources.filter((file) => !isRtlilFile(file)), HOLDER_FILE],
      `${isDeferred ? '-defer ' : ''}-noblackbox`,
    ),
    `hierarchy -check -purge_lib -top ${HOLDER}`,
    `setattr -mod -set top 1 ${HOLDER}/held %M`,
    `delete ${HOLDER}`,
    'proc -noopt',
    `delete ${NOT_HARDWARE}`,
    ...(fileParameter ? [`dump -o ${INSTANCES_FILE} r:${fileParameter}`] : []),
    `setattr -set ${KEEP_HIERARCHY_MARK} 1 a:keep_hierarchy %M A:keep_hierarchy %u t:$*dff* %i`,
    'setattr -mod -unset keep_hierarchy',
    // Flattening would add an instance's line to the line of everything in it.
    'setattr -unset keep_hierarchy -unset src * %C',
    `insbuf -buf ${BUFFER_CELL} A Y i:* o:* %i`,
    'flatten',
    'delete * A:top %d',
    ...padPasses,
    'opt_expr -keepdc',
    'opt_clean',
    ...familyPasses,
    ...(findsStateMachines ? stateMachines : []),
    ...['div', 'mod', 'mul', 'pow'].map((name) => `chtype -map $${name} refit_${name}`),
    `techmap -max_iter 1 -map ${RULES_FILE} t:refit_*`,
    'opt_expr -keepdc',
    // A rule's own cells are not selected until the next pass.
    ...[1, 2, 3, 4].map(() => `techmap ${UNMODELLED}`),
    'opt_clean',
    RELEASE_PADS,
    `json -o ${DESIGN_FILE} A:top`,
  ].join('\n');
}
