// The top modules of the shortest-path searches, on a mesh whose edges lead right and down, round both rims.

/** The two vertices from which edges lead to `vertex`. */
export function sourcesOf(vertex, size) {
  return [1, Math.ceil(Math.sqrt(size))].map((step) => (vertex + size - (step % size)) % size);
}

/** Shift the weights in with `load` and the starting distances with `scan`, wait, then `scan` the distances out. */
function paths({ size, width }, multiplies) {
  const vertices = Array.from({ length: size }, (_, vertex) => {
    const [first, second] = sourcesOf(vertex, size);
    return `path_node #(WIDTH, ${Number(multiplies)}) vertex${vertex} (
      .clk(clk), .load(load), .scan(scan), .weight_in(weight[${vertex}]), .weight_out(weight[${vertex + 1}]),
      .scan_in(${vertex === 0 ? 'distance_in' : `distance[${vertex - 1}]`}), .first(distance[${first}]), .second(distance[${second}]),
      .distance(distance[${vertex}]));`;
  });
  const top = `module top (
    input clk,
    input load,
    input scan,
    input weight_in,
    input [${width - 1}:0] distance_in,
    output [${width - 1}:0] distance_out,
    output weight_out
);
  localparam WIDTH = ${width};
  wire [WIDTH-1:0] distance[0:${size - 1}];
  wire [${size}:0] weight;
  assign {weight[0], weight_out, distance_out} = {weight_in, weight[${size}], distance[${size - 1}]};

  ${vertices.join('\n  ')}
endmodule
`;
  return { top, modules: ['path_node'] };
}

export const additivePaths = (options) => paths(options, false);
export const multiplicativePaths = (options) => paths(options, true);
