// Checks that each pad's pin suits its standard, and chooses pins for the pads that only some would suit.
import { fail, type SourceLocation, warning } from '../../../base/diagnostic.js';
import type { SiteId } from '../../../base/ids.js';
import type { PortBit } from '../../port-bits.js';
import { type BankPad, Banks } from '../banks.js';
import type { Ecp5Chip } from '../chip.js';
import { DEFAULT_STANDARD, IO_STANDARDS } from '../io-standards.js';
import { SITE } from '../site-types.js';
import type { PackContext } from './context.js';

export interface WantedPad extends BankPad {
  portBit: PortBit;
  hasLogic: boolean;
  /** Where its standard was given, or else its pin. */
  source?: SourceLocation;
}

/** Why a pad cannot be on a site, whatever the other pads are. */
function whyUnfit(
  chip: Ecp5Chip,
  site: SiteId,
  { direction, options, hasLogic }: WantedPad,
): string | undefined {
  const { x, y, name, tiles } = chip.recordOf(site);
  const { isPair, isReferenced } = IO_STANDARDS.get(options.IO_TYPE)!;
  const isSide = x === 0 || x === chip.die.width - 1;
  const letter = name.at(-1)!;
  if (isPair && /[BD]/.test(letter)) return 'that is the second pin of its pair. Give the port the first';
  if (!isSide && direction !== 'OUTPUT' && (isPair || isReferenced))
    return 'only the left and right sides have such inputs';
  const hasType =
    chip.typeOf(tiles[0]).find(`enum: PIO${letter}.BASE_TYPE ${direction}_${options.IO_TYPE}`) !== undefined;
  if (options.IO_TYPE === 'LVDS' && direction !== 'INPUT' && (!isSide || letter !== 'A'))
    return 'a true LVDS output needs an A pin on the left or right side';
  if (!hasType || (isPair && y === chip.die.height - 1))
    return `that pin has no such ${direction === 'BIDIR' ? 'bidirectional pad' : direction.toLowerCase()}`;
  const hasNoLogic = chip.typeOf(tiles[1]).find(`enum: IOLOGIC${letter}.GSR ENABLED`) === undefined;
  return hasLogic && hasNoLogic ? 'that pin has no registers or delays' : undefined;
}

/** The options that only some pads have, and that this site lacks. Turning one off asks for nothing. */
function missingOptions(chip: Ecp5Chip, site: SiteId, { options }: WantedPad): string[] {
  const { name, tiles } = chip.recordOf(site);
  const known = Object.keys(chip.typeOf(tiles[0]).settings.enums);
  return ['CLAMP', 'DIFFRESISTOR', 'TERMINATION'].filter(
    (key) => (options[key] ?? 'OFF') !== 'OFF' && !known.some((each) => each.startsWith(`${name}.${key}`)),
  );
}

const takesPair = ({ options }: WantedPad): boolean =>
  IO_STANDARDS.get(options.IO_TYPE)!.isPair || options.IO_TYPE.endsWith('E');

/** Gives a site to each pad but the plain ones with no pin, which the placer puts on the sites that stay open. */
export function assignPadSites(context: PackContext, pads: WantedPad[]): void {
  const { chip, constraints, reserved } = context;
  const banks = new Banks(chip, constraints.pinOptions);
  const owners = new Map(
    pads.flatMap((pad) => (pad.portBit.site === undefined ? [] : [[pad.portBit.site, pad]])),
  );
  const sites = chip.sitesOfType(SITE.pad).filter((site) => chip.pinNames.has(site));
  function settle(pad: WantedPad, site: SiteId): void {
    const { port, options, source } = pad;
    const why = whyUnfit(chip, site, pad);
    if (why)
      fail(
        'bad-pin',
        `Port ${port} (${options.IO_TYPE}) cannot be on pin ${chip.pinNames.get(site)}: ${why}.`,
        source,
      );
    for (const key of missingOptions(chip, site, pad)) {
      const message = `${key} of port ${port} is ignored: pin ${chip.pinNames.get(site)} has no such setting.`;
      context.warnings.push(warning('ignored', message, source));
    }
    banks.add(site, pad, source);
    owners.set((pad.portBit.site = site), pad);
    if (!takesPair(pad) || /[BD]$/.test(chip.recordOf(site).name)) return;
    const second = owners.get(site + 1);
    if (second)
      fail(
        'bad-pin',
        `Port ${second.port} is on the second pin of the pair of ${port} (${options.IO_TYPE}).`,
        {
          ...second.source,
          hint: `Drop ${second.port} from the design: ${port} stands for both pins.`,
        },
      );
    reserved.add(site + 1);
  }
  // A pair's first pin goes first, so that the error about its second says what to do.
  const placed = [...owners].sort(([a], [b]) => a - b);
  for (const [site, pad] of placed) settle(pad, site);
  for (const pad of pads.filter(
    ({ portBit, options }) =>
      portBit.site === undefined &&
      (options.IO_TYPE !== DEFAULT_STANDARD || options.CLAMP || options.DIFFRESISTOR),
  )) {
    const isFree = (site: SiteId): boolean =>
      !owners.has(site) && !reserved.has(site) && !chip.padOf(site)?.function?.startsWith('VREF');
    const site = sites.find(
      (each) =>
        isFree(each) &&
        (!takesPair(pad) || isFree(each + 1)) &&
        !whyUnfit(chip, each, pad) &&
        banks.admits(each, Banks.voltageFor(pad)),
    );
    settle(
      pad,
      site ??
        fail('does-not-fit', `No free pin suits port ${pad.port} (${pad.options.IO_TYPE}).`, pad.source),
    );
  }
  for (const [bank, site] of banks.referencePads()) {
    const user = [...owners].find(
      ([each, { direction, options }]) =>
        chip.padOf(each).bank === bank &&
        direction !== 'OUTPUT' &&
        IO_STANDARDS.get(options.IO_TYPE)!.isReferenced,
    )![1];
    if (site === undefined || !chip.pinNames.has(site))
      fail(
        'bad-pin',
        `Port ${user.port} needs a reference voltage, and bank ${bank} has no pin for one in this package.`,
        user.source,
      );
    if (owners.has(site))
      fail(
        'bad-pin',
        `Pin ${chip.pinNames.get(site)} is the reference voltage for port ${user.port}, so ${owners.get(site)!.port} cannot have it.`,
        owners.get(site)!.source,
      );
    reserved.add(site);
  }
  const free = pads.filter(({ portBit }) => portBit.site === undefined);
  const strictest = free.find(({ hasLogic }) => hasLogic) ?? free[0];
  for (const site of strictest ? sites : [])
    if (!banks.admits(site, IO_STANDARDS.get(DEFAULT_STANDARD)!.voltage) || whyUnfit(chip, site, strictest))
      reserved.add(site);
}
