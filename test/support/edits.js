// Makes seeded, realistic one-line edits to the live logic of any Verilog project.
//
// It reads just enough Verilog to tell what is live: it preprocesses, follows parameters down the hierarchy,
// drops the branches they disable, and keeps assignments that reach a connected port. Liveness is judged a
// module at a time and by whole signals, so a few edits will still leave the netlist as it was.
export { generateEdits } from './edits/generate.js';
export { readProject } from './edits/project.js';
