// Chooses the buffer, bridge and dividers of each edge clock.
//
// Each of the four banks at the sides has two edge clocks, numbered 0 and 1. A bank's buffer for one number drives that
// edge clock in both banks of its side. Each side also has one divider for each number, and one bridge, whose buffer
// drives the edge clock of its number in any bank. A bridge shares its two inputs with its side's buffers of that number.
import { fail, type SourceLocation } from '../../../base/diagnostic.js';
import type { SiteId } from '../../../base/ids.js';
import { pinWire } from '../../../fabric/fabric.js';
import { type Bit, type Cell, isNet } from '../../../netlist/netlist.js';
import { portOf, SITE } from '../site-types.js';
import { requestedSite } from './bel.js';
import type { PackContext } from './context.js';
import { dedicatedReachOf } from './dedicated.js';
import { edgeBankOf, type EdgeLoad, isOnLeft } from './edge-loads.js';

export interface EdgeClock {
  name: string;
  source?: SourceLocation;
  /** The nets that it is made of: one, or the two inputs of the user's bridge. */
  roots: Bit[];
  /** The user's own ECLKSYNCB and ECLKBRIDGECS. */
  buffer?: Cell;
  bridge?: Cell;
  loads: EdgeLoad[];
  dividers: Cell[];
}

export interface EdgeSites {
  buffer: SiteId;
  bridge?: SiteId;
  dividers: SiteId[];
  /** Names for the wires and sites that no other edge clock can then have. */
  takes: string[];
}

const UPPER_AND_LOWER = { left: [7, 6], right: [2, 3] };

function choicesOf(context: PackContext, clock: EdgeClock): EdgeSites[] {
  const { chip } = context;
  const numberOf = (site: SiteId): string => /\d/.exec(chip.recordOf(site).name)![0];
  const banksBeside = (site: SiteId): number[] => UPPER_AND_LOWER[isOnLeft(chip, site) ? 'left' : 'right'];
  const isAllowed = (cell: Cell | undefined, site: SiteId): boolean =>
    !cell || (requestedSite(chip, cell, chip.fabric.sites.type[site]) ?? site) === site;
  const reach = new Map(clock.roots.map((root) => [root, dedicatedReachOf(context, root)]));
  const reaches = (root: Bit, site: SiteId, port: string): boolean =>
    reach.get(root)!.has(pinWire(chip.fabric, site, portOf(chip.fabric.sites.type[site], port)));
  const loaded = clock.loads.map(({ site }) => edgeBankOf(chip, site));
  const isLoaded = (bank: number): boolean => loaded.includes(bank);

  /** `inputs` has the banks whose input multiplexers it takes, and `reached` those that it can drive. */
  function choice(
    buffer: SiteId,
    bridge: SiteId | undefined,
    inputs: number[],
    reached: number[],
  ): EdgeSites[] {
    if (!isAllowed(clock.buffer, buffer) || !loaded.every((bank) => reached.includes(bank))) return [];
    const number = numberOf(buffer);
    const free = chip
      .sitesOfType(SITE.clockDivider)
      .filter((site) => numberOf(site) === number && reached.includes(banksBeside(site)[0]))
      .sort((a, b) => Number(banksBeside(b).some(isLoaded)) - Number(banksBeside(a).some(isLoaded)));
    const dividers: SiteId[] = [];
    for (const cell of clock.dividers) {
      const site = free.find((each) => !dividers.includes(each) && isAllowed(cell, each));
      if (site === undefined) return [];
      dividers.push(site);
    }
    // A divider reads the edge clock of either bank of its side.
    const banks = [
      ...loaded,
      ...dividers.map(
        (site) =>
          banksBeside(site).find(isLoaded) ??
          banksBeside(site).find((bank) => inputs.includes(bank)) ??
          banksBeside(site)[0],
      ),
    ];
    const takes = [
      ...[buffer, ...dividers].map((site) => `site ${site}`),
      ...inputs.map((bank) => `input ${bank} ${number}`),
      ...banks.map((bank) => `clock ${bank} ${number}`),
    ];
    return [{ buffer, bridge, dividers, takes }];
  }

  const buffers = chip.sitesOfType(SITE.edgeBuffer);
  const isBridges = (site: SiteId): boolean => chip.recordOf(site).name.startsWith('BRG');
  const direct = buffers
    .filter((site) => !clock.bridge && !isBridges(site) && reaches(clock.roots[0], site, 'ECLKI'))
    .sort((a, b) => Number(isLoaded(edgeBankOf(chip, b))) - Number(isLoaded(edgeBankOf(chip, a))))
    .flatMap((site) => choice(site, undefined, [edgeBankOf(chip, site)], banksBeside(site)));
  const bridged = chip
    .sitesOfType(SITE.edgeBridge)
    .filter(
      (site) =>
        isAllowed(clock.bridge, site) &&
        clock.roots.every((root, at) => !isNet(root) || reaches(root, site, `CLK${at}`)),
    )
    .flatMap((site) =>
      choice(
        buffers.find((each) => isBridges(each) && numberOf(each) === numberOf(site))!,
        site,
        banksBeside(site).filter((_, at) => isNet(clock.roots[at] ?? 0)),
        Object.values(UPPER_AND_LOWER).flat(),
      ),
    );
  const stray = clock.roots.find(
    (root) => isNet(root) && !buffers.some((site) => reaches(root, site, 'ECLKI')),
  );
  if (stray !== undefined)
    fail(
      'bad-pin',
      `${context.nameOf(stray) ?? clock.name} is used as an edge clock, but no dedicated wire leads there from its source.`,
      {
        ...clock.source,
        hint: "An edge clock comes from a PLL's CLKOP or CLKOS, or from a PCLKT pin of bank 2, 3, 6 or 7.",
      },
    );
  return [...direct, ...bridged];
}

/** A chip has at most eight edge clocks with ten choices each, and most choices clash, so trying them all is quick. */
function fitted(choices: EdgeSites[][], taken: readonly string[] = []): EdgeSites[] | undefined {
  if (choices.length === 0) return [];
  for (const choice of choices[0]) {
    const rest = choice.takes.some((name) => taken.includes(name))
      ? undefined
      : fitted(choices.slice(1), [...taken, ...choice.takes]);
    if (rest) return [choice, ...rest];
  }
  return undefined;
}

export function chooseEdgeSites(context: PackContext, clocks: EdgeClock[]): EdgeSites[] {
  const choices: EdgeSites[][] = [];
  let sites: EdgeSites[] = [];
  for (const clock of clocks) {
    choices.push(choicesOf(context, clock));
    const others = clocks.slice(0, choices.length - 1).map(({ name }) => name);
    sites =
      fitted(choices) ??
      fail(
        'does-not-fit',
        `There is no room for the edge clock ${clock.name}${others.length > 0 ? ` beside ${others.join(', ')}` : ''}.`,
        {
          ...clock.source,
          hint: 'Each bank has two edge clocks. Each side has a divider for each of the two, and one bridge to the other side.',
        },
      );
  }
  return sites;
}
