// Chooses the sites of the hard blocks that the placer does not place, and the pins that they take.
import { fail, listSome, warning } from '../../../base/diagnostic.js';
import type { SiteId } from '../../../base/ids.js';
import { type Cell, describeCell, isNet, portBit } from '../../../netlist/netlist.js';
import { BLOCK_CELLS, BLOCKS } from '../blocks/library.js';
import { padOf } from '../blocks/locate.js';
import { valueOf } from '../../parameters.js';
import { settingsOf } from '../blocks/parameters.js';
import { belOf, requestedSite } from './bel.js';
import type { PackContext } from './context.js';
import { isPadCell } from './pads.js';
import type { PortBit } from './pins.js';

/** The bus addresses of the two SPI and the two I2C blocks: the left block's, then the right block's. */
const BUS_ADDRESSES: Record<string, number[]> = { SB_SPI: [0b0000, 0b0010], SB_I2C: [0b0001, 0b0011] };

/** Each of a block's ports that is a pin of the package, with the top-level port on it. */
function pinnedPorts({ wiring, netlist }: PackContext, cell: Cell, ports: PortBit[]): Map<string, PortBit> {
  const pinned = new Map<string, PortBit>();
  for (const [name, entry] of Object.entries(BLOCK_CELLS.get(cell.type)!.pins ?? {})) {
    const bit = portBit(cell, name);
    const on = isNet(bit) ? ports.filter((port) => port.bit === bit) : [];
    const hasReaders = wiring.readers(bit).some((reader) => reader !== cell);
    if (on.length === 0 && !hasReaders && name !== 'PACKAGEPIN') continue;
    if (on.length !== 1 || hasReaders || (wiring.driver[bit] ?? cell) !== cell) {
      const hint =
        name === 'PACKAGEPIN' ? 'SB_PLL40_2_PAD passes the reference on, on its port A.' : undefined;
      const message = `${name} of ${describeCell(cell)} must be wired to a port of ${netlist.top}, and to nothing else.`;
      fail('bad-pin', message, { ...cell.source, hint });
    }
    pinned.set(entry, on[0]);
  }
  return pinned;
}

function isRead({ wiring, netlist }: PackContext, { bit, direction }: PortBit): boolean {
  const pad = netlist.cells.find((cell) => isPadCell(cell) && portBit(cell, 'PACKAGE_PIN') === bit);
  if (pad)
    return ['D_IN_0', 'D_IN_1', 'GLOBAL_BUFFER_OUTPUT'].some(
      (port) => isNet(portBit(pad, port)) && wiring.isRead(portBit(pad, port)),
    );
  const facesBoard = isNet(bit) && (wiring.driver[bit]?.type ?? '$_TBUF_') === '$_TBUF_';
  return facesBoard && direction !== 'output' && wiring.isRead(bit, direction === 'input' ? 0 : 1);
}

class Chooser {
  readonly sites = new Map<Cell, SiteId>();

  constructor(
    private readonly context: PackContext,
    private readonly ports: PortBit[],
  ) {}

  choose(cell: Cell): void {
    const { chip } = this.context;
    const { kind, block: type } = BLOCK_CELLS.get(cell.type)!;
    const all = [...chip.blocks].filter(([, block]) => block.type === type).map(([site]) => site);
    if (all.length === 0)
      fail('does-not-fit', `The ${chip.device} in ${chip.packageName} has no ${cell.type}.`, cell.source);
    const wanted = requestedSite(chip, cell) ?? this.byAddress(cell, all);
    if (wanted === undefined && (kind === BLOCKS.dsp || kind === BLOCKS.spram)) return;
    const taken = [...this.sites.values()];
    const free = all.filter((site) => !taken.includes(site) && site === (wanted ?? site));
    if (free.length === 0) {
      const rivals = [...this.sites].filter(([, site]) => all.includes(site)).map(([rival]) => rival.name);
      const message = `No ${cell.type} is left for ${cell.name}: ${listSome(rivals)} came first, and the ${chip.device} in ${chip.packageName} has ${all.length}.`;
      fail('does-not-fit', message, cell.source);
    }
    const pinned = pinnedPorts(this.context, cell, this.ports);
    const obstacles = free.map((site) => this.obstacle(cell, site, pinned));
    const site = free[obstacles.indexOf(undefined)];
    if (site === undefined) {
      const source = [...pinned.values()].find(({ constraint }) => constraint)?.constraint!.source;
      fail(
        'bad-pin',
        `There is no place for ${describeCell(cell)}: ${obstacles.join('; or ')}.`,
        source ?? cell.source,
      );
    }
    this.take(cell, site, pinned);
  }

  private byAddress(cell: Cell, all: SiteId[]): SiteId | undefined {
    const addresses = BUS_ADDRESSES[cell.type];
    if (!addresses) return undefined;
    const choices = addresses.map((address) => `"0b${address.toString(2).padStart(4, '0')}"`).join(' or ');
    return (
      all[addresses.indexOf(valueOf(cell, 'BUS_ADDR74', 4, addresses[0]))] ??
      fail('bad-netlist', `BUS_ADDR74 of ${describeCell(cell)} must be ${choices}.`, cell.source)
    );
  }

  private padSite(site: SiteId, entry: string): SiteId {
    const { chip } = this.context;
    return chip.padSite(...padOf(chip.blocks.get(site)!, entry)!);
  }

  /** The entries of the pads whose input path a PLL takes. */
  private overridden(cell: Cell): string[] {
    const { kind, renamed } = BLOCK_CELLS.get(cell.type)!;
    return kind === BLOCKS.pll ? Object.keys(renamed!) : [];
  }

  private obstacle(cell: Cell, site: SiteId, pinned: Map<string, PortBit>): string | undefined {
    const { pinNames } = this.context.chip;
    for (const [entry, port] of pinned) {
      const pad = this.padSite(site, entry);
      const owner = this.ports.find((other) => other.site === pad && ![...pinned.values()].includes(other));
      if (!pinNames.has(pad)) return `this package has no pin for ${port.name}`;
      if ((port.site ?? pad) !== pad && entry.startsWith('PLL'))
        return `${port.name} is on pin ${pinNames.get(port.site!)}, and pin ${pinNames.get(pad)} would work`;
      if (owner) return `${port.name} needs pin ${pinNames.get(pad)}, which ${owner.name} has`;
    }
    for (const entry of this.overridden(cell).filter((name) => !pinned.has(name))) {
      const port = this.ports.find((other) => other.site === this.padSite(site, entry));
      if (port && isRead(this.context, port))
        return `it would take the input of pin ${pinNames.get(port.site!)} from ${port.name} (a PLL that is fed from that pin must be a _PAD one)`;
    }
    return undefined;
  }

  private take(cell: Cell, site: SiteId, pinned: Map<string, PortBit>): void {
    const { context } = this;
    this.sites.set(cell, site);
    for (const [entry, port] of pinned) {
      const pad = this.padSite(site, entry);
      if ((port.site ?? pad) !== pad) {
        const message = `${port.name} is ${entry} of the LED driver, so it is on pin ${context.chip.pinNames.get(pad)}, not ${port.constraint!.pin}.`;
        context.warnings.push(warning('bad-pin', message, port.constraint!.source));
      }
      port.site = pad;
      port.block = BLOCK_CELLS.get(cell.type)!.kind === BLOCKS.pll ? 'pll' : 'led';
      context.reserved.add(port.site);
    }
    for (const entry of this.overridden(cell)) {
      const isGated = settingsOf(cell)[`ENABLE_ICEGATE_PORT${entry.at(-1)}`] === 1;
      context.reserved.add(this.padSite(site, entry));
      context.pllPads.set(this.padSite(site, entry), { isGated });
    }
  }
}

export function chooseBlockSites(context: PackContext, ports: PortBit[]): Map<Cell, SiteId> {
  const chooser = new Chooser(context, ports);
  const cells = context.netlist.cells.filter(({ type }) => BLOCK_CELLS.has(type));
  // The most constrained blocks go first.
  const freedom = (cell: Cell): number =>
    belOf(cell) ? 0 : cell.ports.PACKAGEPIN ? 1 : cell.type.includes('_2') ? 2 : 3;
  for (const cell of cells.toSorted((a, b) => freedom(a) - freedom(b))) chooser.choose(cell);
  return chooser.sites;
}
