// Checks that each pad with a gearbox is on a pin that has one.
import { fail } from '../../../base/diagnostic.js';
import { describeCell } from '../../../netlist/netlist.js';
import type { PackContext } from './context.js';
import { DDR_FORMS } from './ddr-forms.js';
import type { IoLogic } from './io-logic.js';
import type { WantedPad } from './pad-sites.js';

export function checkGearboxPins(
  { chip, reserved }: PackContext,
  pads: (WantedPad & { logic: IoLogic })[],
): void {
  for (const { port, portBit, logic } of pads) {
    const gearbox = logic.members.find(({ type }) => (DDR_FORMS[type]?.pinClock ?? 'CLK') !== 'CLK');
    if (!gearbox) continue;
    const { site } = portBit;
    const refuse = (why: string): never =>
      fail(
        'bad-pin',
        `Port ${port} has ${describeCell(gearbox)}, ${why}.`,
        portBit.constraint?.source ?? gearbox.source,
      );
    if (site === undefined) return refuse('so the pin file must give it a pin');
    const { x, name } = chip.recordOf(site);
    const pin = chip.pinNames.get(site);
    if (x !== 0 && x !== chip.die.width - 1)
      refuse(`which pin ${pin} lacks: only the left and right sides have edge clocks`);
    if (!logic.takesPair) continue;
    if (/[BD]$/.test(name)) refuse(`which needs the first pin of a pair, and ${pin} is the second`);
    const second = pads.find((other) => other.portBit.site === site + 1);
    if (second && (second.hasLogic || (logic.inputs.has('TXDATA6') && second.direction !== 'INPUT')))
      refuse(
        `which takes the wires of the pair's second pad, so port ${second.port} can only be a plain input`,
      );
    if (!second) reserved.add(site + 1);
  }
}
