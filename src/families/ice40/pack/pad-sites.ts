// The rules on which pads can go where: global inputs, differential pairs, and the clocks that a tile shares.
import { fail, listSome } from '../../../base/diagnostic.js';
import type { SiteId } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import { type Bit, type Cell, LOW } from '../../../netlist/netlist.js';
import { i3cBlockOf, padOf } from '../blocks/locate.js';
import { SITE } from '../sites.js';
import type { PackContext } from './context.js';
import type { PortBit } from './pins.js';

/** An SB_GB_IO must be on one of the few pins that can drive a global net. */
export function assignGlobalPin(
  { chip, reserved, hardGlobals }: PackContext,
  port: PortBit,
  ports: PortBit[],
): void {
  const able = [...chip.pinNames.keys()].filter((site) => chip.globalOfPad(site) !== undefined);
  port.site ??= able.find(
    (site) =>
      !reserved.has(site) &&
      ports.every((other) => other.site !== site) &&
      hardGlobals.every(({ global }) => global !== chip.globalOfPad(site)),
  );
  if (able.includes(port.site!)) return;
  const hint = `These pins can: ${listSome(
    able.map((site) => chip.pinNames.get(site)!),
    8,
  )}.`;
  const where = port.constraint?.source ?? port.source;
  fail('bad-pin', `Port ${port.name} has an SB_GB_IO, but no pin that can drive a global net.`, {
    ...where,
    hint,
  });
}

/** Only the pins of the LED driver are open-drain. */
export function assignOpenDrainPin({ chip }: PackContext, port: PortBit, ports: PortBit[]): void {
  const able = [...chip.blocks.values()]
    .flatMap((block) => ['RGB0', 'RGB1', 'RGB2'].map((entry) => padOf(block, entry)))
    .flatMap((pad) => (pad ? chip.padSite(...pad) : []))
    .filter((site) => chip.pinNames.has(site));
  port.site ??= able.find((site) => ports.every((other) => other.site !== site));
  if (able.includes(port.site!)) return;
  const pins = able.map((site) => chip.pinNames.get(site)!);
  fail('bad-pin', `Port ${port.name} has an SB_IO_OD, but no open-drain pin.`, {
    ...(port.constraint?.source ?? port.source),
    hint: `${pins.length > 0 ? `These pins are: ${listSome(pins)}.` : 'This part has none.'} Elsewhere, use an SB_IO that only drives 0.`,
  });
}

export function assignI3cPin({ chip }: PackContext, port: PortBit, ports: PortBit[], pad: Cell): void {
  const { x, y, slot } = chip.fabric.sites;
  const able = [...chip.pinNames.keys()].filter((site) =>
    i3cBlockOf(chip.die, [x[site], y[site], slot[site]]),
  );
  port.site ??= able.find((site) => ports.every((other) => other.site !== site));
  if (able.includes(port.site!)) return;
  const pins = able.map((site) => chip.pinNames.get(site)!);
  fail('bad-pin', `Port ${port.name} has an SB_IO_I3C, but no I3C pin.`, {
    ...(port.constraint?.source ?? pad.source),
    hint: pins.length > 0 ? `These pins are: ${listSome(pins)}.` : 'This part has none in this package.',
  });
}

/** Rejects pads on one edge of the chip with different latch signals, since an edge has only one. */
export function refuseConflictingLatches({ cells, chip, wiring }: PackContext): void {
  const { x, y } = chip.fabric.sites;
  const users = new Map<number, { name: string; latch: Bit }>();
  for (const { settings, fixedSite: site, members, source } of cells.others.values()) {
    if (settings.kind !== 'pad' || site === undefined || !(settings.pinType & 0b10)) continue;
    const latch = wiring.input(members[0], 'LATCH_INPUT_VALUE');
    const edge = chip.die.wire(chip.die.tile(x[site], y[site]), 'io_global/latch');
    const other = getOrMake(users, edge, () => ({ name: settings.port, latch }));
    if (other.latch !== latch)
      fail(
        'bad-pin',
        `Ports ${other.name} and ${settings.port} are on one edge of the chip, and so must share LATCH_INPUT_VALUE.`,
        source,
      );
  }
}

/** A differential input is the first pad of a tile, and takes the second as well. */
export function assignDifferentialPair(
  { chip, reserved }: PackContext,
  port: PortBit,
  ports: PortBit[],
): void {
  const { slot, x } = chip.fabric.sites;
  const isPaired = (site: SiteId): boolean =>
    slot[site] === 0 &&
    chip.pinNames.has(site + 1) &&
    (chip.die.name.match(/5k|u4k/) !== null || x[site] === 0);
  const able = [...chip.pinNames.keys()].filter(isPaired);
  const rivalAt = (site: SiteId): PortBit | undefined =>
    ports.find((other) => other !== port && other.site === site);
  port.site ??= able.find((site) => [site, site + 1].every((pad) => !rivalAt(pad) && !reserved.has(pad)));
  const where = port.constraint?.source ?? port.source;
  if (!able.includes(port.site!)) {
    const hint = `These pins are: ${listSome(
      able.map((site) => chip.pinNames.get(site)!),
      12,
    )}.`;
    fail('bad-pin', `Port ${port.name} is an LVDS input, and not on the first pin of a pair.`, {
      ...where,
      hint,
    });
  }
  const rival = rivalAt(port.site! + 1);
  if (rival)
    fail(
      'bad-pin',
      `LVDS input ${port.name} needs pin ${chip.pinNames.get(rival.site!)} too, which ${rival.name} has.`,
      where,
    );
  reserved.add(port.site! + 1);
}

/** Two pads of a tile can use a clock each, one for input and one for output, if they agree on the rest. */
export function shareTileClocks({ cells, chip }: PackContext): void {
  const clocked = new Map(
    [...cells.others].flatMap(([id, { type, controlSet, fixedSite }]) =>
      type === SITE.pad && controlSet ? [[fixedSite, id]] : [],
    ),
  );
  for (const [site, first] of clocked) {
    const second =
      site !== undefined && chip.fabric.sites.slot[site] === 0 ? clocked.get(site + 1) : undefined;
    if (second === undefined) continue;
    const [ours, theirs] = [first, second].map((id) => cells.controlSet[id]!.split(' '));
    const isFree = (part: string, index: number): boolean =>
      index < 2 && [part, theirs[index]].includes(String(LOW));
    if (ours.every((part, index) => part === theirs[index] || isFree(part, index)))
      cells.controlSet[second] = cells.controlSet[first];
  }
}
