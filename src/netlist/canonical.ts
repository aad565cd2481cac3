// Puts a netlist's cells in an order that depends on its structure, so that a tool which renumbers everything on each
// run still gives the same design. Cells are told apart by colour refinement (Weisfeiler and Leman).
import { IntList } from '../base/columns.js';
import { hashText, mix } from '../base/hash.js';
import { bitName, isNet, type Netlist } from './netlist.js';

/** Each round looks one cell further. Refinement stops sooner once a round tells no more cells apart. */
const MOST_ROUNDS = 48;

export function inCanonicalOrder(netlist: Netlist): Netlist {
  const { cells, ports, bitCount } = netlist;
  const [pinCell, pinNet, pinRole] = [new IntList(), new IntList(), new IntList()];
  let colours = Int32Array.from(cells, (cell, index) => {
    let colour = hashText(cell.type);
    for (const [name, value] of Object.entries(cell.parameters))
      colour += hashText(name + value.replace(/^0+/, ''));
    for (const [port, bits] of Object.entries(cell.ports)) {
      bits!.forEach((bit, at) => {
        const role = mix(hashText(port), at);
        if (!isNet(bit)) return void (colour += mix(role, bit));
        pinCell.push(index);
        pinNet.push(bit);
        pinRole.push(role);
      });
    }
    return colour;
  });
  const portColours = new Int32Array(bitCount);
  for (const port of ports)
    port.bits.forEach((bit, index) => (portColours[bit] += hashText(bitName(port, index))));

  for (let round = 0, distinct = 0; round < MOST_ROUNDS; round++) {
    const nets = portColours.slice();
    const next = colours.map((colour) => mix(colour, round));
    for (let pin = 0; pin < pinCell.length; pin++)
      nets[pinNet.items[pin]] += mix(colours[pinCell.items[pin]], pinRole.items[pin]);
    for (let pin = 0; pin < pinCell.length; pin++)
      next[pinCell.items[pin]] += mix(nets[pinNet.items[pin]], pinRole.items[pin]);
    colours = next;
    const before = distinct;
    distinct = new Set(colours).size;
    if (distinct === before) break;
  }
  const order = [...cells.keys()].sort(
    (a, b) => cells[a].instance - cells[b].instance || colours[a] - colours[b],
  );
  const sortedPorts = ports.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return { ...netlist, ports: sortedPorts, cells: order.map((index) => cells[index]) };
}
