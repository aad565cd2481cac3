// A made-up layout of 80,000 cells on a chip the size of an 85F, and a hub on a server of its own to send it.
import { LayoutEncoder } from '../../dist/daemon/compile/reports/encode-layout.js';
import { Hub } from '../../dist/daemon/server/hub.js';
import { listen } from '../../dist/daemon/server/server.js';

const [WIDTH, HEIGHT, SLOTS] = [127, 96, 8];
export const CELLS = 80_000;

const isLogic = (x, y) => x > 1 && x < WIDTH - 2 && y > 1 && y < HEIGHT - 2 && y % 12 !== 10;

/** `label` starts each cell's name, so that two layouts can differ everywhere. */
export function largeLayout(label = 'cell') {
  const all = Array.from({ length: WIDTH * HEIGHT }, (_, tile) => tile);
  const tiles = all.filter((tile) => isLogic(tile % WIDTH, Math.floor(tile / WIDTH)));
  const tileOf = (site) => tiles[Math.floor(site / SLOTS)];
  const macros = Array.from({ length: 48 }, (_, at) => ({ name: `core_${at}`, module: 'core' }));
  const [cells, nets, signals] = [{}, {}, {}];
  for (let site = 0; site < CELLS; site++) {
    const [x, y] = [tileOf(site) % WIDTH, Math.floor(tileOf(site) / WIDTH)];
    const macro = Math.floor(Math.min(95, y + (site % 3)) / 16) * 8 + Math.floor((x + (site % 2)) / 16);
    const name = `core_${macro}.${label}_ü[${site}]`;
    const to = [9, 40, 1000].map((step) => (site + step) % CELLS);
    cells[site] = { name, macro, file: 'core.v', line: 1 + (site % 900) };
    nets[`${site}.0`] = {
      name,
      from: site,
      to,
      wires: to
        .flatMap((end) => [tileOf(site), Math.min(tileOf(end), tileOf(site) + 3)])
        .concat(tileOf(site), tileOf(site) + WIDTH),
    };
    if (site % 8 === 0) signals[name] = { width: 1, nets: [`${site}.0`] };
  }
  nets['0.1'] = { name: 'clk', from: 0, to: Array.from({ length: CELLS / 2 }, (_, at) => 2 * at), wires: [] };
  const stops = [100, 9000, 20_500, 41_000].map((site, ns) => ({ site, name: cells[site].name, ns }));
  return {
    chip: {
      ...{ name: 'large', width: WIDTH, height: HEIGHT, isTopDown: true },
      siteTypes: [{ key: 'logicCells', name: 'logic cells' }],
      clusters: tiles.map((tile, at) => [tile, 0, at * SLOTS, SLOTS]),
    },
    ...{ cells, nets, signals, macros },
    congestion: all.map((tile) => (tile * 7) % 60),
    changed: [],
    paths: [{ clock: 'clk', periodNs: 4, stops }],
  };
}

export async function serveLayouts(folder) {
  const hub = new Hub({ folder, answer: () => ({}), wantDrawings: () => undefined });
  const sockets = [];
  const onSocket = (socket, query) => {
    sockets.push(socket);
    hub.join(socket, query);
  };
  const encoder = new LayoutEncoder();
  const publish = (id, layout, isFailed = false) =>
    hub.publishDrawing({ type: 'drawn', id, layout: encoder.encode(layout, isFailed), isFailed });
  return { ...(await listen({ folder, port: 0, onSocket })), hub, sockets, publish };
}
