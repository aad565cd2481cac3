// One iCE40 part in one package: everything that the packer and the writers look up.
import type { SiteId } from '../../base/ids.js';
import { type Fabric, siteAt } from '../../fabric/fabric.js';
import { blocksOf } from './blocks/locate.js';
import type { DieDatabase, HardBlock } from './database.js';
import { Delays } from './delays.js';
import { Die } from './die.js';
import { buildFabric } from './fabric.js';
import { PARTS } from './parts.js';
import { BLOCK_KINDS, SITE, siteTypeOf } from './sites.js';

/** The packages of a part by the names that users give them, each with its name in the database. */
export function packagesOf(device: string, database: DieDatabase): Map<string, string> {
  const suffix = PARTS[device].packageSuffix ?? '';
  const names = Object.keys(database.packages).filter((name) => name.endsWith(suffix));
  return new Map(names.map((name) => [name.slice(0, name.length - suffix.length), name]));
}

export class Ice40Chip {
  readonly die: Die;
  readonly delays: Delays;
  readonly fabric: Fabric;
  /** Each pin's pad site, by the pin's name in capitals. */
  readonly pinSites = new Map<string, SiteId>();
  readonly pinNames = new Map<SiteId, string>();
  /** The hard blocks that work in this package. */
  readonly blocks = new Map<SiteId, HardBlock>();
  /** 1 for a pad without a pin, and for a hard block that does not work. */
  readonly unusableSites: Uint8Array;

  constructor(
    readonly device: string,
    readonly packageName: string,
    database: DieDatabase,
    storedLookahead?: Float32Array,
  ) {
    const { grade } = PARTS[device];
    this.die = new Die(database);
    this.delays = new Delays(database.delays[grade]);
    this.fabric = buildFabric(this.die, this.delays, `ice40-${grade}`, storedLookahead);
    const stored = packagesOf(device, database).get(packageName)!;
    for (const kind of BLOCK_KINDS) {
      const first = this.fabric.sites.type.indexOf(siteTypeOf(kind));
      blocksOf(this.die, kind).forEach(({ block }, index) => {
        if (!block.lockedIn.includes(stored)) this.blocks.set(first + index, block);
      });
    }
    for (const [pin, [x, y, slot]] of Object.entries(database.packages[stored])) {
      this.pinSites.set(pin.toUpperCase(), this.padSite(x, y, slot));
      this.pinNames.set(this.padSite(x, y, slot), pin);
    }
    this.unusableSites = this.fabric.sites.type.map((type, site) =>
      Number(type === SITE.pad ? !this.pinNames.has(site) : type > SITE.global && !this.blocks.has(site)),
    );
  }

  padSite(x: number, y: number, slot: number): SiteId {
    return siteAt(this.fabric, SITE.pad, x, y, slot);
  }

  /** The number of the global net that a pad can drive directly. */
  globalOfPad(site: SiteId): number | undefined {
    return this.die.database.globalPads.find(([x, y, slot]) => this.padSite(x, y, slot) === site)?.[3];
  }

  globalSite(global: number): SiteId {
    const [x, y] = this.die.database.globalInputs.find((row) => row[2] === global)!;
    return siteAt(this.fabric, SITE.global, x, y, 0);
  }
}
