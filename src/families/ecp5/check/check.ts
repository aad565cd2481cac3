// Checks that an ECP5's configuration bits implement a netlist of plain cells. It is told only where each cell claims to
// be, and trusts nothing of the packer, placer, router or writer: if every cell is right given its inputs, and every
// input traces back to the right cell, the whole is right.
import { emptyIds, NONE, type SiteId } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import { insist } from '../../../check/expected.js';
import { reject } from '../../../check/reject.js';
import type { Constraints } from '../../../constraints/constraints.js';
import type { Cell, Netlist } from '../../../netlist/netlist.js';
import { SCOPE } from '../lpf.js';
import { SITE } from '../site-types.js';
import { TILE_OPTIONS } from '../system-options.js';
import { claimBlock } from './blocks.js';
import { LOGIC_RULES, positionOf } from './logic.js';
import { claimPads } from './pads.js';
import { SiteSettings } from './settings.js';
import type { PinCheck } from './site.js';
import { type ChipImage, type ClaimedSites, Subject } from './subject.js';

function wantSystemOptions({ settings, constraints: { pinOptions = [], familyFlags } }: Subject): void {
  const own = new SiteSettings(settings, settings.tilesOfType('EFB'), 'the chip');
  const given = pinOptions.filter(({ scope, key }) => scope === SCOPE.system && TILE_OPTIONS[key]);
  if (familyFlags?.bootAddress !== undefined) own.want('BOOTADDR', Number(familyFlags.bootAddress) >> 16);
  for (const [key, value] of new Map(given.map((option) => [option.key, option.value])))
    own.wantIfKnown(`SYSCONFIG.${key}`, value);
}

/** Throws at the first difference. */
export function checkConfiguration(
  image: ChipImage,
  { netlist, constraints }: { netlist: Netlist; constraints: Constraints },
  sites: ClaimedSites,
): void {
  const subject = new Subject(image, netlist, constraints, sites);
  const { cells } = netlist;
  const { type: siteTypes } = image.chip.fabric.sites;
  subject.signals.checkMuxes();
  const positions = emptyIds(cells.length);
  const [inPads, blocks] = [new Map<SiteId, Cell[]>(), new Map<SiteId, Cell>()];
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    const site = sites.ofCell(cell) ?? reject(`${cell.name} was left out`);
    if (siteTypes[site] === SITE.logic) {
      insist(LOGIC_RULES.has(cell.type), cell.name, 'kind of site');
      positions[at] = positionOf(subject, site);
      LOGIC_RULES.get(cell.type)!.claim(subject, cell, positions[at]);
    } else if (siteTypes[site] === SITE.pad) getOrMake(inPads, site, () => []).push(cell);
    else if (getOrMake(blocks, site, () => cell) !== cell) reject(`${cell.name} shares its site`);
  }
  const pinChecks: PinCheck[] = claimPads(subject, inPads);
  for (const [site, cell] of blocks) pinChecks.push(claimBlock(subject, cell, site));
  wantSystemOptions(subject);
  subject.settings.wantBase();
  subject.settings.check();
  for (const checkPins of pinChecks) checkPins();
  for (let at = 0; at < cells.length; at++)
    if (positions[at] !== NONE) LOGIC_RULES.get(cells[at].type)!.check(subject, cells[at], positions[at]);
  if (image.ramContents.size !== subject.ramIds.size)
    reject('there are contents for a block RAM that is not in use');
}
