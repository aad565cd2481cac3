// Turns an instruction word into its immediate and the controls of the data paths.
module decoder (
    input [31:0] instruction,

    output reg [31:0] immediate,
    output reg [ 3:0] alu_operation,
    output            left_is_pc,
    output            left_is_zero,
    output            right_is_register,
    output            writes_at_once,     // the result is ready in the execute cycle

    output is_jal,
    output is_jalr,
    output is_branch,
    output is_load,
    output is_store,
    output is_multiply,
    output is_divide,
    output is_csr,
    output is_mret,

    output       traps,
    output [3:0] trap_cause
);
  localparam [6:0] LOAD = 7'b0000011, FENCE = 7'b0001111, IMMEDIATE = 7'b0010011, AUIPC = 7'b0010111;
  localparam [6:0] STORE = 7'b0100011, REGISTER = 7'b0110011, LUI = 7'b0110111, BRANCH = 7'b1100011;
  localparam [6:0] JALR = 7'b1100111, JAL = 7'b1101111, SYSTEM = 7'b1110011;
  localparam [3:0] CAUSE_ILLEGAL = 2, CAUSE_BREAKPOINT = 3, CAUSE_CALL = 11;

  wire [6:0] opcode = instruction[6:0];
  wire [2:0] funct3 = instruction[14:12];
  wire [11:0] funct12 = instruction[31:20];
  wire sign = instruction[31];

  wire is_lui = opcode == LUI;
  wire is_auipc = opcode == AUIPC;
  wire is_fence = opcode == FENCE;
  wire is_immediate = opcode == IMMEDIATE;
  wire is_register, is_extension_m, is_privileged, is_ecall, is_ebreak;

  assign is_register = opcode == REGISTER && !instruction[25];
  assign is_extension_m = opcode == REGISTER && instruction[25];
  assign is_privileged = opcode == SYSTEM && funct3 == 3'd0;
  assign is_ecall = is_privileged && funct12 == 12'h000;
  assign is_ebreak = is_privileged && funct12 == 12'h001;

  assign is_jal = opcode == JAL;
  assign is_jalr = opcode == JALR;
  assign is_branch = opcode == BRANCH;
  assign is_load = opcode == LOAD;
  assign is_store = opcode == STORE;
  assign is_multiply = is_extension_m && !funct3[2];
  assign is_divide = is_extension_m && funct3[2];
  assign is_csr = opcode == SYSTEM && funct3 != 3'd0;
  assign is_mret = is_privileged && funct12 == 12'h302;

  assign left_is_pc = is_auipc || is_jal || is_branch;
  assign left_is_zero = is_lui;
  assign right_is_register = is_register;
  assign writes_at_once = is_lui || is_auipc || is_jal || is_jalr || is_immediate || is_register || is_csr;

  assign traps = !(writes_at_once || is_branch || is_load || is_store || is_extension_m || is_fence || is_mret);
  assign trap_cause = is_ecall ? CAUSE_CALL : is_ebreak ? CAUSE_BREAKPOINT : CAUSE_ILLEGAL;

  always @* begin
    case (opcode)
      LUI, AUIPC: immediate = {instruction[31:12], 12'd0};
      JAL: immediate = {{12{sign}}, instruction[19:12], instruction[20], instruction[30:21], 1'b0};
      BRANCH: immediate = {{20{sign}}, instruction[7], instruction[30:25], instruction[11:8], 1'b0};
      STORE: immediate = {{20{sign}}, instruction[31:25], instruction[11:7]};
      default: immediate = {{20{sign}}, funct12};
    endcase
  end

  // Bit 30 picks SUB and SRA, but belongs to the immediate everywhere else. Addresses are sums.
  always @* begin
    if (is_register) alu_operation = {instruction[30], funct3};
    else if (is_immediate) alu_operation = {instruction[30] && funct3 == 3'd5, funct3};
    else alu_operation = 4'd0;
  end
endmodule
