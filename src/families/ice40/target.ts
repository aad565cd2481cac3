// Lattice iCE40 as a target.
import { type CellId, NONE } from '../../base/ids.js';
import { getOrMake } from '../../base/maps.js';
import { reject } from '../../check/reject.js';
import type { Constraints } from '../../constraints/constraints.js';
import type { Layout } from '../../design/design.js';
import type { Cell, Netlist } from '../../netlist/netlist.js';
import { jsonWriterLike, writeJson } from '../../netlist/write-json.js';
import type { Technology } from '../../synth/technology.js';
import type { Artifacts, ConfiguredDevice, Packing, Target } from '../target.js';
import { checkConfiguration, type ClaimedPositions } from './check/check.js';
import type { Ice40Chip } from './chip.js';
import { configure, routeBitsFor } from './configure.js';
import type { HardBlock, PadPosition } from './database.js';
import { pack, type PackedChip, retuned } from './pack/pack.js';
import { writePcf } from './pcf.js';
import { inPlainCells } from './plain-cells.js';
import { LIBRARY } from './primitives.js';
import type { RouteBits } from './route-bits.js';
import { technologyOf } from './technology.js';
import { writeAsc } from './write-asc.js';
import { writeBin } from './write-bin.js';

/** Where the layout says that each cell and port is, and each port's pin. */
export function claimsOf(
  chip: Ice40Chip,
  { cells, homes }: PackedChip,
  layout: Layout,
): ClaimedPositions & { pins: Map<string, string> } {
  const { x, y, slot } = chip.fabric.sites;
  const positionOf = (cell: CellId): PadPosition => [
    x[layout.sites[cell]],
    y[layout.sites[cell]],
    slot[layout.sites[cell]],
  ];
  const strayed = layout.sites.findIndex(
    (site, cell) => cells.fixedSite.items[cell] !== NONE && cells.fixedSite.items[cell] !== site,
  );
  if (strayed !== NONE) reject(`${cells.name[strayed]} is not on the site that it was given`);
  const claims = {
    cells: {
      get(cell: Cell): PadPosition | undefined {
        const home = homes.get(cell);
        return home === undefined ? undefined : positionOf(home);
      },
    },
    ports: new Map<string, PadPosition>(),
    pins: new Map<string, string>(),
    blocks: new Map<Cell, HardBlock>(),
  };
  cells.others.forEach(({ members, settings }, cell) => {
    const site = layout.sites[cell];
    if (settings.kind === 'block')
      claims.blocks.set(
        members[0],
        chip.blocks.get(site) ?? reject(`${members[0].name} is on no hard block`),
      );
    if (settings.kind !== 'pad') return;
    claims.ports.set(settings.port, positionOf(cell));
    claims.pins.set(settings.port, chip.pinNames.get(site) ?? reject(`port ${settings.port} is on no pin`));
  });
  return claims;
}

interface Source {
  /** The netlist as synthesis gave it. `netlist` is the same after `inPlainCells`. */
  given: Netlist;
  netlist: Netlist;
  constraints: Constraints;
  routeBits: RouteBits;
  /** A quicker JSON writer, set where the netlist differs from an earlier one only in LUT tables. */
  writeLike?: (netlist: Netlist) => Uint8Array;
}

function checkPins(
  { cells }: PackedChip,
  claims: { pins: Map<string, string> },
  constraints: Constraints,
): void {
  // An LED driver's pins are its own, whatever the constraints say.
  const dedicated = [...cells.others.values()].flatMap(({ settings }) =>
    settings.kind === 'pad' && settings.isIdle ? [settings.port] : [],
  );
  for (const [port, pin] of claims.pins) {
    if (dedicated.includes(port)) continue;
    const wanted = (constraints.pins.get(port) ?? constraints.pins.get(`${port}[0]`))?.pin ?? pin;
    if (wanted.toUpperCase() !== pin.toUpperCase()) reject(`port ${port} is on pin ${pin}, not ${wanted}`);
  }
}

function configured(chip: Ice40Chip, source: Source, packed: PackedChip, layout: Layout): ConfiguredDevice {
  const { given, netlist, constraints, writeLike } = source;
  const netlistFile = (): Artifacts => ({ 'netlist.json': writeLike?.(given) ?? writeJson(given, LIBRARY) });
  // Without pads there are no bits, and the flow's own check of the layout is all there can be.
  if (constraints.hasNoPads) return { check: () => undefined, encode: netlistFile, measure: () => ({}) };
  const configuration = configure(chip, packed, layout, source.routeBits);
  const claims = claimsOf(chip, packed, layout);
  return {
    check() {
      checkConfiguration(configuration, netlist, claims);
      checkPins(packed, claims, constraints);
    },
    encode: () => ({
      ...netlistFile(),
      pcf: writePcf(claims.pins, constraints.pins),
      asc: writeAsc(configuration),
      bin: writeBin(configuration, constraints.familyFlags?.flashSleep === false),
    }),
    measure: () => ({}),
  };
}

function packingOf(chip: Ice40Chip, source: Source, packed: PackedChip): Packing {
  let writeLike: Source['writeLike'];
  return {
    ...packed,
    fabric: chip.fabric,
    part: `${chip.device} in ${chip.packageName}`,
    withLiveTables(given) {
      const netlist = inPlainCells(given);
      writeLike ??= jsonWriterLike(source.given, LIBRARY);
      return packingOf(chip, { ...source, given, netlist, writeLike }, retuned(packed, netlist));
    },
    configure: (layout) => configured(chip, source, packed, layout),
  };
}

export function ice40Target(chip: Ice40Chip): Target {
  const routeBits = routeBitsFor(chip);
  const technologies = new Map<string, Technology>();
  return {
    device: chip.device,
    package: chip.packageName,
    name: chip.fabric.name,
    isAutoSized: false,
    technology: (flags) =>
      getOrMake(technologies, `${flags.dsp} ${flags.spram}`, () => technologyOf(chip, flags)),
    pack(given, constraints) {
      const netlist = inPlainCells(given);
      return packingOf(chip, { given, netlist, constraints, routeBits }, pack(chip, netlist, constraints));
    },
  };
}
