// What the modules of top.sv share.
package sizes;
  localparam int STEP = 3;
endpackage

typedef logic [5:0] word_t;
