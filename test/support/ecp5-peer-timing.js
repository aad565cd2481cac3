// Times a layout that nextpnr made with Refit's packer, delays and timing engine, so that the two tools' figures can be
// compared.
import { NONE } from '../../dist/src/base/ids.js';
import { pinWire, positionX, positionY } from '../../dist/src/fabric/fabric.js';
import { infoOf, patternOf, targetOf } from '../../dist/src/fabric/switches.js';
import { WireMap } from '../../dist/src/fabric/wire-map.js';
import { requestedSite } from '../../dist/src/families/ecp5/pack/bel.js';
import { FIRST_LUT_PORT } from '../../dist/src/families/ecp5/pack/logic-model.js';
import { pack } from '../../dist/src/families/ecp5/pack/pack.js';
import { CELL_FAMILY } from '../../dist/src/families/ecp5/primitives.js';
import { SITE } from '../../dist/src/families/ecp5/site-types.js';
import { flattenFile } from '../../dist/src/netlist/flatten.js';
import { isNet, portBit, revisedNetlist } from '../../dist/src/netlist/netlist.js';
import { readModules } from '../../dist/src/netlist/read-json.js';
import { Adoption } from '../../dist/src/route/adopt.js';
import { ExistingRoutes } from '../../dist/src/route/existing-routes.js';
import { loadedDelays } from '../../dist/src/route/loads.js';
import { Paths } from '../../dist/src/route/paths.js';
import { dependsOnPlacement } from '../../dist/src/timing/estimates.js';
import { Timing } from '../../dist/src/timing/timing.js';
import { NO_CONSTRAINTS } from './flow.js';

/** What nextpnr adds to a cell's name for the first of the cells that it makes of it. */
const SUFFIXES = { CCU2C: '$CCU2_COMB0', TRELLIS_DPR16X4: '$DPRAM_COMB0' };
const LUT_PORTS = [0, 1, 2, 3].map((pin) => FIRST_LUT_PORT + pin);

/** nextpnr takes a carry that has other readers out of its chain, and back in through general routing. */
function withPeerTaps(netlist) {
  const readers = new Map();
  for (const { ports } of netlist.cells)
    for (const [port, bits] of Object.entries(ports))
      for (const bit of bits) if (port !== 'COUT' && port !== 'CIN') readers.set(bit, true);
  const carried = new Set(netlist.cells.map((cell) => portBit(cell, 'CIN')));
  const isTapped = (bit) => isNet(bit) && readers.has(bit) && carried.has(bit);
  const taps = netlist.cells.map((cell) => portBit(cell, 'COUT')).filter(isTapped);
  const netOf = (bit, side) => [netlist.bitCount + taps.indexOf(bit) * 2 + side];
  const parameters = { INIT0: '0', INIT1: '1010', INJECT1_0: 'NO', INJECT1_1: 'NO' };
  const cells = netlist.cells.flatMap((cell) => {
    const [carryIn, carryOut] = [portBit(cell, 'CIN'), portBit(cell, 'COUT')];
    const ports = { ...cell.ports, ...(taps.includes(carryIn) && { CIN: netOf(carryIn, 1) }) };
    if (!taps.includes(carryOut)) return { ...cell, ports };
    const tap = { CIN: netOf(carryOut, 0), S0: [carryOut], A1: [carryOut], COUT: netOf(carryOut, 1) };
    return [
      { ...cell, ports: { ...ports, COUT: tap.CIN } },
      { ...cell, name: `${cell.name} tap`, parameters, ports: tap },
    ];
  });
  return revisedNetlist(netlist, { cells, bitCount: netlist.bitCount + taps.length * 2 });
}

/** The netlist, such that packing puts a flip-flop with a LUT only where nextpnr did. */
function withPeerPairs(json, placed) {
  const { autoName, primitiveName } = CELL_FAMILY;
  const options = { file: 'peer.json', autoName, isPrimitive: (type) => primitiveName.test(type) };
  const netlist = flattenFile(readModules(json, options.file), options);
  const isPaired = ({ type, name }) => type === 'TRELLIS_FF' && placed[name]?.parameters.SD?.trim() === '1';
  const boundary = new Set(netlist.cells.map((cell) => portBit(cell, 'DI')));
  for (const cell of netlist.cells.filter(isPaired)) boundary.delete(portBit(cell, 'DI'));
  const cells = netlist.cells.toSorted((a, b) => isPaired(b) - isPaired(a));
  return revisedNetlist(netlist, { cells, boundary });
}

function sitesOf(chip, netlist, { design, cells }, placed) {
  const sites = design.cells.fixedSite.slice();
  function put(id, name) {
    const BEL = placed[name]?.attributes.NEXTPNR_BEL;
    if (BEL) sites[id] = requestedSite(chip, { attributes: { BEL } }, design.cells.type[id]);
  }
  for (const [id, { settings }] of cells.others) put(id, `${settings.port}$tr_io`);
  for (const cell of netlist.cells) {
    const id = cells.homes.get(cell);
    if (id !== undefined && (cell.type !== 'TRELLIS_FF' || sites[id] === NONE))
      put(id, cell.name + (SUFFIXES[cell.type] ?? ''));
  }
  const { first, items, kind } = design.rigidGroups;
  kind.forEach((own, group) => {
    const { next } = chip.fabric.sites.rigidKinds[own];
    // nextpnr enters a chain by the first half of a whole slice.
    if (sites[items[first[group]]] === NONE) sites[items[first[group]]] = sites[items[first[group] + 1]] - 2;
    for (let at = first[group] + 1; at < first[group + 1]; at++)
      if (sites[items[at]] === NONE) sites[items[at]] = next[sites[items[at - 1]]];
  });
  return sites;
}

/** Follows a .config file's switches from the cells' outputs. */
function routesOf({ fabric, die }, config, design, sites) {
  const arcs = new Set();
  let place;
  for (const line of config.split('\n')) {
    place = /^\.tile \S*R(\d+)C(\d+):/.exec(line)?.slice(1).join() ?? place;
    if (line.startsWith('arc: ')) arcs.add(`${place} ${line.slice('arc: '.length)}`);
  }
  const { wires, switches } = fabric;
  const { driver, driverPort } = design.nets;
  const driverOf = new WireMap(fabric);
  const reached = new Set([...driver].map((cell, net) => pinWire(fabric, sites[cell], driverPort[net])));
  for (const wire of reached) {
    for (let id = wires.firstSwitch[wire]; id < wires.firstSwitch[wire + 1]; id++) {
      const [pattern, info, target] = [patternOf, infoOf, targetOf].map((read) => read(switches, id));
      const isOn =
        pattern === 0 || arcs.has(`${positionY(info)},${positionX(info)} ${die.arcs[pattern].join(' ')}`);
      if (!isOn || reached.has(target)) continue;
      driverOf.set(target, id);
      reached.add(target);
    }
  }
  return new ExistingRoutes(fabric, driverOf);
}

/**
 * `json` is nextpnr's input, `routed` its --write and `config` its --textcfg. Gives the timing, with ideal clocks as
 * nextpnr has them, and the share of the connections whose routes were found.
 */
export function timePeerLayout(chip, { json, routed, config }, constraints = NO_CONSTRAINTS) {
  const placed = Object.values(JSON.parse(routed).modules)[0].cells;
  const netlist = withPeerTaps(withPeerPairs(json, placed));
  const packed = pack(chip, netlist, constraints);
  const pinChoices = packed.design.pinChoices.map((choice, at) => {
    const cell = packed.design.connections.cell[packed.design.connections.pins.indexOf(at)];
    const isLut = packed.design.cells.type[cell] === SITE.logic && LUT_PORTS.includes(choice.ports[0]);
    return isLut ? { ports: LUT_PORTS, delays: [0, 0, 0, 0] } : choice;
  });
  const design = { ...packed.design, pinChoices };
  const { fabric } = chip;
  const sites = sitesOf(chip, netlist, packed, placed);
  const paths = new Paths(design);
  const adoption = new Adoption({ fabric, design, sites }, routesOf(chip, config, design, sites), paths);
  for (let net = 0; net < design.nets.count; net++) if (!design.nets.isGlobal[net]) adoption.adoptNet(net);
  const timing = new Timing(packed.design, { setup: packed.timing });
  timing.update(loadedDelays(fabric, design, paths));
  const general = [...paths.length.keys()].filter((connection) => dependsOnPlacement(design, connection));
  const found = general.filter((connection) => paths.isRouted(connection));
  return { timing, design, sites, paths, foundShare: found.length / general.length };
}
