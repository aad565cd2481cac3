// The top modules of the bubble sorter, the merge sorter and the heap. All take the same ports.

const ports = (width) => `(
    input clk,
    input reset,
    input push,
    input pop,
    input [${width - 1}:0] key_in,
    output [${width - 1}:0] key_out,
    output ready
);
  localparam WIDTH = ${width};
  localparam [WIDTH-1:0] NOTHING = {WIDTH{1'b1}};
`;

/** Hold `reset` for `size` cycles, push the keys, wait `size` cycles, then pop them in rising order. */
export function bubble({ size, width }) {
  const top = `module top ${ports(width)}
  wire [WIDTH-1:0] passed[0:${size}], kept[0:${size}];
  assign passed[0] = push ? key_in : NOTHING;
  assign kept[${size}] = NOTHING;
  assign key_out = kept[0];
  assign ready = 1;

  genvar i;
  for (i = 0; i < ${size}; i = i + 1) begin : stage
    bubble_cell #(WIDTH) sorter (
        .clk(clk), .drain(reset || pop), .offered(passed[i]), .next_kept(kept[i+1]),
        .kept(kept[i]), .passed(passed[i+1]));
  end
endmodule
`;
  return { top, modules: ['bubble_cell'] };
}

/** Hold `reset` while pushing `size` keys, then pop one whenever `ready`. The nodes are numbered as in a heap. */
export function merge({ size, width }) {
  const top = `module top ${ports(width)}
  wire [WIDTH-1:0] key[1:${2 * size}];
  wire [${2 * size - 1}:1] full, taken;
  assign key[${2 * size}] = key_in;
  assign {key_out, ready, taken[1]} = {key[1], full[1], pop};

  genvar i;
  for (i = ${size}; i < ${2 * size}; i = i + 1) begin : leaf
    reg [WIDTH-1:0] held;
    always @(posedge clk) if (push || taken[i]) held <= push ? key[i+1] : NOTHING;
    assign {key[i], full[i]} = {held, 1'b1};
  end
  for (i = 1; i < ${size}; i = i + 1) begin : inner
    merge_node #(WIDTH) node (
        .clk(clk), .reset(reset), .taken(taken[i]), .left_full(full[2*i]), .right_full(full[2*i+1]),
        .left(key[2*i]), .right(key[2*i+1]), .key(key[i]), .full(full[i]),
        .took_left(taken[2*i]), .took_right(taken[2*i+1]));
  end
endmodule
`;
  return { top, modules: ['merge_node'] };
}

/** After `reset` the heap is full of zeros. When `ready`, a push replaces the least key, and a pop removes it. */
export function heap({ size, width }) {
  const top = `module top ${ports(width)}
  wire [WIDTH-1:0] key[0:${2 * size + 1}];
  wire [${2 * size + 1}:1] takes_parent;
  reg [2:0] phase;
  always @(posedge clk) phase <= reset ? 0 : phase + 1;
  assign ready = phase == 7;
  assign key[0] = push ? key_in : NOTHING;
  assign {key_out, takes_parent[1]} = {key[1], ready && (push || pop)};

  genvar i;
  for (i = ${size + 1}; i <= ${2 * size + 1}; i = i + 1) begin : absent
    assign key[i] = NOTHING;
  end
  for (i = 1; i <= ${size}; i = i + 1) begin : tree
    heap_node #(WIDTH) node (
        .clk(clk), .clear(reset), .turn(phase[1:0] == ($clog2(i + 1) % 2 ? 0 : 2)),
        .takes_parent(takes_parent[i]), .parent(key[i/2]), .left(key[2*i]), .right(key[2*i+1]),
        .key(key[i]), .swaps_left(takes_parent[2*i]), .swaps_right(takes_parent[2*i+1]));
  end
endmodule
`;
  return { top, modules: ['heap_node'] };
}
