// Makes a cell of each PLA, and lays the cells out: any site is as good as any other.
import { range } from '../../../base/arrays.js';
import { NONE } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import type { Monitor } from '../../../base/monitor.js';
import { Random } from '../../../base/random.js';
import { type Design, driversOf, type PinChoice } from '../../../design/design.js';
import { PackedCells } from '../../../design/packed.js';
import type { Fabric } from '../../../fabric/fabric.js';
import type { PlacerResult } from '../../../floorplan/problem.js';
import { Placement } from '../../../place/placement.js';
import { ExistingRoutes } from '../../../route/existing-routes.js';
import { tryRouting } from '../../../route/router.js';
import { Timing } from '../../../timing/timing.js';
import { ROUTERS } from '../../route/routers.js';
import type { Unpacked } from '../lut/architecture.js';
import { factsOf, withPads } from '../lut/pack.js';
import { type CpldChip, delaysOf } from './chip.js';
import { OUTPUT_PAD } from './fabric.js';
import { type CpldNetwork, type Programmed, reaches } from './network.js';

/** The thesis times only the levels of logic. */
const NO_DELAYS = { inputPad: 0, outputPad: 0 };

export function packPlas(
  { netlist, logic, gates, blockAt }: CpldNetwork,
  plas: readonly Programmed[],
  { chip, fabric }: { chip: CpldChip; fabric: Fabric },
  rest: Pick<Unpacked, 'constraints' | 'warnings'>,
): Design {
  const { pla: delay } = delaysOf(chip);
  const choices = new Map<number | undefined, PinChoice>();
  const choiceOf = (pin: number | undefined): PinChoice => {
    const pins = pin === undefined ? range(chip.size.inputs) : [pin];
    return { ports: pins.map((each) => chip.size.outputs + each), delays: pins.map(() => 0) };
  };
  const cells = new PackedCells(plas.length + logic.pads.length);
  for (const pla of plas) {
    const blocks = pla.outputs.map(({ root }) => blockAt(root));
    pla.inputs.forEach((node, input) => {
      const { register } =
        blocks.find((block, output) => block.register && reaches(pla, input, output)) ?? {};
      cells.inputs.add(gates.signals[node], {
        pins: getOrMake(choices, pla.pins?.[input], choiceOf),
        arcs: blocks.map((block, output) =>
          !block.register && reaches(pla, input, output) ? delay : undefined,
        ),
        capture: register && { clock: register.clock, delay },
      });
    });
    blocks.forEach(({ output, register }, at) =>
      cells.outputs.add(output, {
        port: pla.outputs[at].port,
        launch: register && { clock: register.clock, delay: 0 },
      }),
    );
    const forms = pla.outputs.map(({ isInverted }, at) => [isInverted, blocks[at].register?.init]);
    cells.close(factsOf(blocks[0], JSON.stringify([pla.terms, forms])));
  }
  const design = withPads({ netlist, logic, ...rest }, cells, { delays: NO_DELAYS, outputType: OUTPUT_PAD });
  return { ...design, reservedSites: new Uint8Array(fabric.sites.count) };
}

/** Puts each cell that has no site on the first free one of its type. */
export function fillUp(placement: Placement): PlacerResult {
  const { type } = placement.fabric.sites;
  const next = placement.fabric.sites.types.map((_, each) => type.indexOf(each));
  placement.design.cells.type.forEach((own, cell) => {
    while (placement.siteOf[cell] === NONE) placement.tryPut(cell, next[own]++);
  });
  return { sites: placement.siteOf };
}

/**
 * A placement with its routes, or undefined if it does not route. The seed is fixed, so that the mapping depends on the
 * sources alone.
 */
export function tryLayOut(fabric: Fabric, design: Design, monitor: Monitor): PlacerResult | undefined {
  const { sites } = fillUp(new Placement(fabric, design));
  const problem = {
    fabric,
    design,
    timing: new Timing(design),
    seed: 1,
    random: new Random(1),
    monitor,
    effort: 1,
    knobs: {},
  };
  const routes = tryRouting(() => ROUTERS.crossbar(problem, sites));
  return routes && { sites, preRoutes: new ExistingRoutes(fabric, driversOf(fabric, routes)) };
}
