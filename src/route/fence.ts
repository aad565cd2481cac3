// Routing constraints: where each net may run, for macros that must stay relocatable or isolated.
import type { NetId, SwitchId } from '../base/ids.js';
import { type Fabric, gapX, gapY, packBox, positionX, positionY } from '../fabric/fabric.js';
import { infoOf, targetOf } from '../fabric/switches.js';

import type { ExistingRoutes } from './existing-routes.js';

const ALL_DOMAINS = 0xff;

export class Fence {
  /** The tiles in which each net may use switches. */
  readonly box: Int32Array;
  /** Masks of track domains. A net may use a wire if their masks have a bit in common. */
  readonly netDomains: Uint8Array;
  readonly wireDomains: Uint8Array;
  /** The box in which a net may use any wire instead, if no path at all leads through its track domains. */
  readonly fallbackBox: Int32Array;
  /** 1 for a locked net: its existing paths stay, and no other net may use their wires. */
  readonly isLocked: Uint8Array;

  constructor(
    private readonly fabric: Fabric,
    nets: number,
  ) {
    this.box = new Int32Array(nets).fill(packBox(0, 0, fabric.width - 1, fabric.height - 1));
    this.fallbackBox = this.box.slice();
    this.netDomains = new Uint8Array(nets).fill(ALL_DOMAINS);
    this.wireDomains = new Uint8Array(fabric.wires.count).fill(ALL_DOMAINS);
    this.isLocked = new Uint8Array(nets);
  }

  /** Lets a net use every track domain, within its `fallbackBox` box. False if it already could. */
  fallBack(net: NetId): boolean {
    if (this.netDomains[net] === ALL_DOMAINS) return false;
    this.netDomains[net] = ALL_DOMAINS;
    this.box[net] = this.fallbackBox[net];
    return true;
  }

  /** Whether a net may keep a stretch of existing paths. A locked net always may, and closes its wires to others. */
  admits(net: NetId, { switches, wires }: ExistingRoutes, start: number, end: number): boolean {
    for (let at = start; at < end; at++) {
      if (this.isLocked[net]) this.wireDomains[wires.items[at]] = 0;
      else if (!this.allows(net, switches.items[at])) return false;
    }
    return true;
  }

  allows(net: NetId, id: SwitchId): boolean {
    const { switches } = this.fabric;
    const info = infoOf(switches, id);
    const gap = gapX(this.box[net], positionX(info)) + gapY(this.box[net], positionY(info));
    return gap === 0 && (this.netDomains[net] & this.wireDomains[targetOf(switches, id)]) !== 0;
  }
}
