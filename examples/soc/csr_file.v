// The control and status registers that traps need, and a cycle counter. The others read as zero.
module csr_file (
    input clk,
    input reset,

    input             access,
    input      [11:0] number,
    input      [ 2:0] funct3,
    input      [31:0] source,
    input      [ 4:0] short_immediate,
    output reg [31:0] value,

    input             trap,
    input      [ 3:0] cause,
    input      [31:0] pc,
    output reg [31:0] trap_vector,
    output reg [31:0] trap_pc
);
  localparam [11:0] MTVEC = 12'h305, MSCRATCH = 12'h340, MEPC = 12'h341, MCAUSE = 12'h342, CYCLE = 12'hc00;
  localparam [1:0] SET = 2, CLEAR = 3;

  reg [31:0] scratch, cycles, updated;
  reg [3:0] trap_cause;

  wire [31:0] operand;
  assign operand = funct3[2] ? {27'd0, short_immediate} : source;

  always @* begin
    case (number)
      MTVEC: value = trap_vector;
      MSCRATCH: value = scratch;
      MEPC: value = trap_pc;
      MCAUSE: value = {28'd0, trap_cause};
      CYCLE: value = cycles;
      default: value = 0;
    endcase
    case (funct3[1:0])
      SET: updated = value | operand;
      CLEAR: updated = value & ~operand;
      default: updated = operand;
    endcase
  end

  always @(posedge clk) begin
    if (reset) begin
      trap_vector <= 0;
      trap_pc <= 0;
      trap_cause <= 0;
      scratch <= 0;
      cycles <= 0;
    end else begin
      cycles <= cycles + 32'd1;
      if (trap) begin
        trap_pc <= pc;
        trap_cause <= cause;
      end else if (access) begin
        if (number == MTVEC) trap_vector <= {updated[31:2], 2'b00};
        if (number == MSCRATCH) scratch <= updated;
        if (number == MEPC) trap_pc <= {updated[31:2], 2'b00};
        if (number == MCAUSE) trap_cause <= updated[3:0];
      end
    end
  end
endmodule
