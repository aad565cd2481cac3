// FieldPlacer's embedding of a free layout into the chip's rows: sort by height, cut into rows, sort each, and share
// out its vacancies. Pads keep their order around the centre, and then the legaliser finds them sites.
import { sum } from '../../../base/arrays.js';
import { LOGIC } from '../../../fabric/fabric.js';
import { Grid } from '../../../floorplan/grid.js';
import type { Positions } from '../../../timing/estimates.js';
import type { Problem } from '../../../timing/problem.js';
import { type Knobs, knobsIn } from '../../settings.js';

type Vacancies = NonNullable<Knobs['vacancies']>;

/** The place of each cell in a row, given their sorted positions as fractions of the layout's width. */
export function placesInRow(shares: number[], room: number, vacancies: Vacancies): number[] {
  const spare = room - shares.length;
  return shares.map((share, index) => {
    const before = { distance: share, equal: (index + 1) / (shares.length + 1), left: 0, center: 0.5 }[
      vacancies
    ];
    return index + Math.min(spare, Math.round(before * spare));
  });
}

function embedLogic(problem: Problem, cells: number[], free: Positions, to: Positions): void {
  const { fabric } = problem;
  const { vacancies = 'distance' } = knobsIn(problem);
  const grid = new Grid(fabric);
  const room = grid.width * grid.clusterSize;
  const square = Math.max(
    Math.ceil(Math.sqrt(cells.length / grid.clusterSize)),
    Math.ceil(cells.length / room),
  );
  const rows = vacancies === 'center' ? Math.min(grid.height, square) : grid.height;
  const left = cells.reduce((least, cell) => Math.min(least, free.x[cell]), Infinity);
  const span = cells.reduce((most, cell) => Math.max(most, free.x[cell] - left), 1e-6);
  const byHeight = cells.toSorted((a, b) => free.y[a] - free.y[b]);
  for (let row = 0; row < rows; row++) {
    const [start, end] = [row, row + 1].map((edge) => Math.round((edge * cells.length) / rows));
    const own = byHeight.slice(start, end).sort((a, b) => free.x[a] - free.x[b]);
    const places = placesInRow(
      own.map((cell) => (free.x[cell] - left) / span),
      room,
      vacancies,
    );
    own.forEach((cell, index) => {
      to.x[cell] = grid.columns[Math.floor(places[index] / grid.clusterSize)];
      to.y[cell] = grid.rows[row + ((grid.height - rows) >> 1)];
    });
  }
}

/**
 * Puts each cell that is not logic level with the logic that it is joined to. A pad goes to the side that its angle
 * points at.
 */
function embedOthers({ fabric, design }: Problem, free: Positions, to: Positions): void {
  const { cells, nets, connections } = design;
  const sumX = new Float32Array(cells.count);
  const sumY = new Float32Array(cells.count);
  const links = new Float32Array(cells.count);
  const pull = (cell: number, other: number): void => {
    if (cells.type[other] !== LOGIC) return;
    sumX[cell] += to.x[other];
    sumY[cell] += to.y[other];
    links[cell]++;
  };
  connections.cell.forEach((reader, connection) => {
    pull(reader, nets.driver[connections.net[connection]]);
    pull(nets.driver[connections.net[connection]], reader);
  });
  const [centreX, centreY] = [free.x, free.y].map((axis) => sum(axis) / cells.count);
  cells.type.forEach((type, cell) => {
    if (type === LOGIC) return;
    to.x[cell] = links[cell] > 0 ? sumX[cell] / links[cell] : fabric.width / 2;
    to.y[cell] = links[cell] > 0 ? sumY[cell] / links[cell] : fabric.height / 2;
    if (fabric.sites.types[type].key !== 'pads') return;
    const [dx, dy] = [free.x[cell] - centreX, free.y[cell] - centreY];
    if (Math.abs(dx) > Math.abs(dy)) to.x[cell] = dx > 0 ? fabric.width - 1 : 0;
    else to.y[cell] = dy > 0 ? fabric.height - 1 : 0;
  });
}

/** Manhattan springs make a diamond, which a turn of 45 degrees makes a square. */
export function embed(problem: Problem, { x, y }: Positions): Positions {
  const { type } = problem.design.cells;
  const turned = { x: x.map((each, cell) => each - y[cell]), y: y.map((each, cell) => each + x[cell]) };
  const to = { x: new Float32Array(x.length), y: new Float32Array(x.length) };
  embedLogic(
    problem,
    [...type.keys()].filter((cell) => type[cell] === LOGIC),
    turned,
    to,
  );
  embedOthers(problem, turned, to);
  return to;
}
