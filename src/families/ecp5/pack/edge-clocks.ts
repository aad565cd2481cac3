// Packs edge clocks, which run the gearboxes. Each passes through a buffer, and through a bridge if it must reach the
// other side. Where the design has neither, a blank one passes the clock on.
import { fail } from '../../../base/diagnostic.js';
import type { SiteId } from '../../../base/ids.js';
import { type Bit, type Cell, describeCell, isNet, LOW, portBit } from '../../../netlist/netlist.js';
import { wordOf } from '../../parameters.js';
import { portOf, SITE, SITE_TYPES } from '../site-types.js';
import { Block } from './block.js';
import { type CellInput, UNTIMED } from './cells.js';
import { factsOf, type PackContext } from './context.js';
import { edgeLoadsOf, isOnLeft } from './edge-loads.js';
import { chooseEdgeSites, type EdgeClock, type EdgeSites } from './edge-sites.js';

/** The port by which each cell takes an edge clock. A gearbox's is ECLK. */
const EDGE_PORTS: Readonly<Record<string, string>> = { CLKDIVF: 'CLKI', DDRDLLA: 'CLK', ECLKSYNCB: 'ECLKI' };

/** No wire leads from an edge clock to the fabric. */
function checkReaders({ wiring }: PackContext, cell: Cell, bit: Bit): void {
  const isFit = (reader: Cell): boolean =>
    Object.entries(reader.ports).every(
      ([port, bits]) => !bits!.includes(bit) || port === (EDGE_PORTS[reader.type] ?? 'ECLK'),
    ) &&
    (reader.type !== 'ECLKSYNCB' || (cell.type === 'ECLKBRIDGECS' && wiring.soleReader(bit) === reader));
  const stray = isNet(bit) ? wiring.readers(bit).find((reader) => !isFit(reader)) : undefined;
  if (stray || (isNet(bit) && wiring.portReaders[bit] > 0))
    fail(
      'unsupported',
      `${describeCell(cell)} drives ${stray ? describeCell(stray) : 'a port'}, which an edge clock cannot reach.`,
      {
        ...cell.source,
        hint: 'An edge clock reaches only gearboxes, CLKDIVF, DDRDLLA and DQSBUFM. A bridge may drive one ECLKSYNCB instead.',
      },
    );
}

function edgeClocksOf(context: PackContext): EdgeClock[] {
  const { wiring } = context;
  const loads = edgeLoadsOf(context);
  const dividers = context.cellsOf('CLKDIVF');
  const [buffers, bridges] = [context.cellsOf('ECLKSYNCB'), context.cellsOf('ECLKBRIDGECS')];
  const ownOf = (cell: Cell): Bit => portBit(cell, cell.type === 'ECLKSYNCB' ? 'ECLKO' : 'ECSOUT');
  for (const cell of [...buffers, ...bridges]) checkReaders(context, cell, ownOf(cell));
  function clockOf(bit: Bit, last = wiring.driver[bit]): EdgeClock {
    const buffer = last?.type === 'ECLKSYNCB' ? last : undefined;
    const before = buffer ? wiring.input(buffer, 'ECLKI') : bit;
    const first = buffer ? wiring.driver[before] : last;
    const bridge = first?.type === 'ECLKBRIDGECS' ? first : undefined;
    const own = dividers.filter((cell) => wiring.input(cell, 'CLKI') === bit && (isNet(bit) || !last));
    const ownLoads = isNet(bit) || !last ? (loads.get(bit) ?? []) : [];
    const cell =
      buffer ?? bridge ?? own[0] ?? ownLoads[0].members.find(({ ports }) => ports.ECLK ?? ports.CLK);
    if (!bridge && !isNet(before)) {
      const reader = cell ?? ownLoads[0].members.findLast(({ type }) => type !== 'TRELLIS_IO')!;
      fail(
        'bad-pin',
        `${describeCell(reader)} has no edge clock on ${EDGE_PORTS[reader.type] ?? 'ECLK'}.`,
        reader.source,
      );
    }
    const roots = bridge ? ['CLK0', 'CLK1'].map((port) => wiring.input(bridge, port)) : [before];
    const name = context.nameOf(bit) ?? `of ${describeCell(cell!)}`;
    return { name, source: cell?.source, roots, buffer, bridge, loads: ownLoads, dividers: own };
  }
  const lasts = [
    ...buffers,
    ...bridges.filter(
      (bridge) => !buffers.some((cell) => wiring.driver[wiring.input(cell, 'ECLKI')] === bridge),
    ),
  ];
  const direct = new Set([...loads.keys(), ...dividers.map((cell) => wiring.input(cell, 'CLKI'))]);
  for (const cell of lasts) if (isNet(ownOf(cell))) direct.delete(ownOf(cell));
  // In the order of their names, an edit leaves the clocks where they were.
  return [...lasts.map((cell) => clockOf(ownOf(cell), cell)), ...[...direct].map((bit) => clockOf(bit))].sort(
    (a, b) => a.name.localeCompare(b.name, 'en'),
  );
}

interface Stage {
  /** The user's cell, or else a name for the blank one. */
  cell: Cell | undefined;
  name: string;
  site: SiteId;
  /** The nets on the site's clock inputs, in order. Its last input is the control. */
  clocks: Bit[];
  /** Whether the block has its mode set. A blank one passes its first input on. */
  isActive: boolean;
}

/** Adds a buffer or a bridge, and gives its output. */
function addStage(context: PackContext, { cell, name, site, clocks, isActive }: Stage): Bit {
  const { chip, wiring, cells } = context;
  const type = chip.fabric.sites.type[site];
  const [output, ...ports] = SITE_TYPES[type].ports;
  const control = ports.at(-1)!;
  const inputs: CellInput[] = clocks.flatMap((bit, at) =>
    isNet(bit) ? { bit, pins: context.pin(type, ports[at]), arcs: [0] } : [],
  );
  if (cell && !wiring.isOpen(portBit(cell, control)))
    inputs.push({ bit: wiring.input(cell, control), pins: context.pin(type, control), capture: UNTIMED });
  const bit = cell ? context.output(cell, output) : context.copyOf(clocks[0]);
  cells.add({
    ...(cell ? factsOf(cell) : { name, isNamed: true, instance: 0, members: [] }),
    type,
    fixedSite: site,
    inputs,
    outputs: [{ bit, port: portOf(type, output), isGlobal: true }],
    settings: {
      kind: 'block',
      lines: isActive ? [`enum: @.MODE ${cell!.type}`] : [],
      ties: [],
      usedPorts: [],
    },
  });
  return bit;
}

function addDivider(context: PackContext, cell: Cell, site: SiteId, clock: Bit): void {
  const { chip } = context;
  const block = new Block(context, cell, SITE.clockDivider);
  const prefix = `CLKDIV_${isOnLeft(chip, site) ? 'L' : 'R'}${chip.recordOf(site).name.at(-1)}`;
  const divisor = wordOf(cell, 'DIV', ['2.0', '3.5']);
  block.option(`${prefix}.DIV`, divisor);
  block.option(`${prefix}.GSR`, wordOf(cell, 'GSR', ['DISABLED', 'ENABLED']));
  block.connectGiven((port) => (port === 'CLKI' ? {} : { capture: UNTIMED }));
  block.inputs[0].bit = clock;
  block.addOutputs(() => undefined);
  const bit = context.output(cell, 'CDIVX');
  if (context.wiring.isNeeded(bit))
    context.timingPoints.push({
      kind: 'clock',
      name: context.nameOf(bit) ?? cell.name,
      cell: context.cells.count,
      bit,
      arcsOut: [{ bit, delay: 0 }],
      pll: {
        reference: { port: portOf(SITE.clockDivider, 'CLKI') },
        ratio: 1 / Number(divisor),
        phase: 0,
        delay: 0,
        isDivider: true,
      },
    });
  block.add(site);
}

function addClock(context: PackContext, clock: EdgeClock, sites: EdgeSites): void {
  const { wiring, cells } = context;
  const { name, bridge, buffer } = clock;
  let [bit] = clock.roots;
  if (sites.bridge !== undefined) {
    const isActive = bridge !== undefined && wiring.input(bridge, 'SEL') !== LOW;
    bit = addStage(context, {
      cell: bridge,
      name: `edge clock bridge of ${name}`,
      site: sites.bridge,
      clocks: clock.roots,
      isActive,
    });
  }
  const isActive = buffer !== undefined && !wiring.isOpen(portBit(buffer, 'STOP'));
  bit = addStage(context, {
    cell: buffer,
    name: `edge clock buffer of ${name}`,
    site: sites.buffer,
    clocks: [bit],
    isActive,
  });
  for (const { pin } of clock.loads) cells.inputs.bit.items[pin] = bit;
  clock.dividers.forEach((cell, at) => addDivider(context, cell, sites.dividers[at], bit));
}

export function packEdgeClocks(context: PackContext): void {
  const clocks = edgeClocksOf(context);
  chooseEdgeSites(context, clocks).forEach((sites, at) => addClock(context, clocks[at], sites));
}
