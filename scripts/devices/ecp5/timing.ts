// Derives the delay tables, and says which kind of switch joins two wires.
import type { GradeRecord } from '../../../src/families/ecp5/database.js';
import type { Trellis } from './trellis.js';
import type { RelativeName } from './wire-names.js';

type Corners = [least: number, typical: number, most: number];
type Interconnect = Record<string, { delay: Corners; fanout: Corners }>;

interface CellArc {
  type: string;
  from_pin: string;
  to_pin: string;
  rising: Corners;
  falling: Corners;
  pin: string | string[];
  setup: Corners;
  hold: Corners;
}

/** nextpnr's figures, as its SDF files show them: a margin on each fitted delay, and the delay of any other switch. */
const MARGIN = 1.1;
const UNFITTED_PS = 50;
/** The kinds that Trellis has no class for. The fitted classes follow. */
export const [FREE, UNFITTED] = [0, 1];

function typeOfWire(name: string): string {
  const [, axis, span, heading] = /^([HV])0(\d)([A-Z])/.exec(name) ?? [];
  return (axis ? `span${span}${axis}${heading}` : name.replace(/\d$/, '')).toLowerCase();
}

export class SwitchKinds {
  private readonly classes: string[];

  constructor(private readonly trellis: Trellis) {
    this.classes = Object.keys(this.interconnect('6')).sort();
  }

  /** The kind of a switch between two of the places' own wires. */
  between(source: RelativeName, sink: RelativeName): number {
    if (source.name.startsWith('G_')) return FREE;
    const [dx, dy] = [sink.dx - source.dx, sink.dy - source.dy];
    const offset = `${dy < 0 ? `n${-dy}` : dy > 0 ? `s${dy}` : ''}${dx < 0 ? `w${-dx}` : dx > 0 ? `e${dx}` : ''}`;
    const index = this.classes.indexOf(
      `${typeOfWire(source.name)}_to_${typeOfWire(sink.name)}${offset && `_${offset}`}`,
    );
    return index < 0 ? UNFITTED : UNFITTED + 1 + index;
  }

  grade(name: string): GradeRecord {
    const fitted = this.interconnect(name);
    const loads = this.classes.map((each) => Math.floor(fitted[each]?.fanout[2] ?? 0));
    const delays = this.classes.map((each, at) =>
      fitted[each] ? Math.floor(fitted[each].delay[2] * MARGIN) + loads[at] : UNFITTED_PS,
    );
    const cells = this.trellis.json<Record<string, CellArc[]>>('ECP5/timing', `speed_${name}`, 'cells.json');
    const ratios = Object.values(fitted)
      .flatMap(({ delay: [least, , most] }) => (most >= 100 ? least / (most * MARGIN) : []))
      .sort((a, b) => a - b);
    return {
      switches: [0, UNFITTED_PS, ...delays],
      loads: [0, 0, ...loads],
      cells: {
        ...Object.fromEntries(Object.entries(cells).map(([cell, arcs]) => [cell, tableOf(arcs)])),
        interconnect: {
          'slice>internal': Math.floor(fitted.slice_internal.delay[2] * MARGIN),
          'other>link': UNFITTED_PS,
        },
      },
      fastest: Number(ratios[ratios.length >> 1].toFixed(2)),
    };
  }

  private interconnect(grade: string): Interconnect {
    return this.trellis.json('ECP5/timing', `speed_${grade}`, 'interconnect.json');
  }
}

/** A block's bus has one entry, for its slowest pin. */
function tableOf(arcs: CellArc[]): Record<string, number> {
  const table: Record<string, number> = {};
  const busOf = (pin: string): string => pin.replace(/^((?:D[IO]|AD|CS)[AB]|WAD|WD|RAD|[RT]XDATA)\d+$/, '$1');
  const note = (from: string, to: string, picoseconds: number): void => {
    const key = `${busOf(from)}>${busOf(to)}`;
    table[key] = Math.max(table[key] ?? 0, picoseconds);
  };
  for (const arc of arcs) {
    if (arc.type === 'IOPath') note(arc.from_pin, arc.to_pin, Math.max(arc.rising[2], arc.falling[2]));
    if (arc.type !== 'SetupHold' || typeof arc.pin !== 'string') continue;
    note(arc.pin, 'setup', arc.setup[2]);
    note(arc.pin, 'hold', arc.hold[2]);
  }
  return table;
}
