// What the modules of top.sv share.
package sizes;
  localparam int STEP = 3;
endpackage

typedef logic [5:0] word_t;
typedef struct packed {
  logic [1:0] high;
  logic [3:0] low;
} halves_t;
