// An RV32IM core's sequencer and data paths. Most instructions take two cycles, loads and stores four.
// There are no interrupts, and misaligned accesses are not detected.
module cpu (
    input clk,
    input reset,

    output     [31:0] fetch_address,
    output            access,
    output reg [31:0] address,
    output reg [ 3:0] write_lanes,
    output reg [31:0] write_data,
    input      [31:0] read_data
);
  localparam [2:0] FETCH = 0, DECODE = 1, EXECUTE = 2, ACCESS = 3, LOAD = 4, WAIT = 5;

  reg [2:0] state;
  reg [31:0] pc, instruction;

  wire decoding = state == DECODE;
  wire executing = state == EXECUTE;
  wire [2:0] funct3 = instruction[14:12];

  wire [31:0] immediate;
  wire [3:0] alu_operation;
  wire left_is_pc, left_is_zero, right_is_register, writes_at_once;
  wire is_jal, is_jalr, is_branch, is_load, is_store, is_multiply, is_divide, is_csr, is_mret, traps;
  wire [3:0] trap_cause;

  decoder decoder (
      .instruction(instruction), .immediate(immediate), .alu_operation(alu_operation),
      .left_is_pc(left_is_pc), .left_is_zero(left_is_zero), .right_is_register(right_is_register),
      .writes_at_once(writes_at_once), .is_jal(is_jal), .is_jalr(is_jalr), .is_branch(is_branch),
      .is_load(is_load), .is_store(is_store), .is_multiply(is_multiply), .is_divide(is_divide),
      .is_csr(is_csr), .is_mret(is_mret), .traps(traps), .trap_cause(trap_cause)
  );

  wire [31:0] source_1, source_2;
  reg [31:0] result;
  wire write_result;

  // The registers are read straight from the fetched word, a cycle before it is decoded.
  register_file registers (
      .clk(clk),
      .read(decoding), .read_index_1(read_data[19:15]), .read_index_2(read_data[24:20]),
      .read_data_1(source_1), .read_data_2(source_2),
      .write(write_result), .write_index(instruction[11:7]), .write_data(result)
  );

  wire [31:0] left, right, alu_result;
  assign left = left_is_zero ? 32'd0 : left_is_pc ? pc : source_1;
  assign right = right_is_register ? source_2 : immediate;

  alu alu (.operation(alu_operation), .left(left), .right(right), .result(alu_result));

  wire branch_holds;
  branch_condition condition (.funct3(funct3), .left(source_1), .right(source_2), .holds(branch_holds));

  wire [31:0] store_data, loaded;
  wire [3:0] store_lanes;

  store_aligner store_aligner (
      .size(funct3[1:0]), .offset(alu_result[1:0]), .value(source_2),
      .lanes(store_lanes), .data(store_data)
  );
  load_aligner load_aligner (.funct3(funct3), .offset(address[1:0]), .data(read_data), .value(loaded));

  wire [31:0] multiplier_result, divider_result;
  wire multiplier_busy, divider_busy;

  multiplier multiplier (
      .clk(clk), .reset(reset), .start(executing && is_multiply), .operation(funct3[1:0]),
      .left(source_1), .right(source_2), .busy(multiplier_busy), .result(multiplier_result)
  );
  divider divider (
      .clk(clk), .reset(reset), .start(executing && is_divide), .operation(funct3[1:0]),
      .left(source_1), .right(source_2), .busy(divider_busy), .result(divider_result)
  );

  wire [31:0] csr_value, trap_vector, trap_pc;

  csr_file csr_file (
      .clk(clk), .reset(reset),
      .access(executing && is_csr), .number(instruction[31:20]), .funct3(funct3),
      .source(source_1), .short_immediate(instruction[19:15]), .value(csr_value),
      .trap(executing && traps), .cause(trap_cause), .pc(pc),
      .trap_vector(trap_vector), .trap_pc(trap_pc)
  );

  wire [31:0] following_pc;
  wire jumps, arithmetic_done;
  reg [31:0] next_pc;

  assign following_pc = pc + 32'd4;
  assign jumps = is_jal || is_jalr || (is_branch && branch_holds);
  assign arithmetic_done = !multiplier_busy && !divider_busy;

  always @* begin
    if (traps) next_pc = trap_vector;
    else if (is_mret) next_pc = trap_pc;
    else if (jumps) next_pc = {alu_result[31:2], 2'b00};
    else next_pc = following_pc;
  end

  always @* begin
    if (is_load) result = loaded;
    else if (is_multiply) result = multiplier_result;
    else if (is_divide) result = divider_result;
    else if (is_csr) result = csr_value;
    else if (is_jal || is_jalr) result = following_pc;
    else result = alu_result;
  end

  assign write_result = (executing && writes_at_once) || state == LOAD || (state == WAIT && arithmetic_done);

  // The last cycle of an instruction also fetches the next one.
  assign fetch_address = executing ? next_pc : pc;
  assign access = state == ACCESS;

  always @(posedge clk) begin
    if (reset) begin
      state <= FETCH;
      pc <= 0;
      instruction <= 0;
      address <= 0;
      write_lanes <= 0;
      write_data <= 0;
    end else begin
      case (state)
        DECODE: begin
          instruction <= read_data;
          state <= EXECUTE;
        end
        EXECUTE: begin
          pc <= next_pc;
          if (is_load || is_store) begin
            address <= alu_result;
            write_lanes <= is_store ? store_lanes : 4'b0000;
            if (is_store) write_data <= store_data;
            state <= ACCESS;
          end else if (is_multiply || is_divide) state <= WAIT;
          else state <= DECODE;
        end
        ACCESS: state <= is_load ? LOAD : FETCH;
        WAIT: if (arithmetic_done) state <= DECODE;
        default: state <= DECODE;
      endcase
    end
  end
endmodule
