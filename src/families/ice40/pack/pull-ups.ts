// A pad's pull-up, which the pin file, an SB_IO's parameter and attributes on the cell or the port can all ask for.
import { fail, warning } from '../../../base/diagnostic.js';
import { type Cell, numberOf, type Properties } from '../../../netlist/netlist.js';
import { textIn } from '../../parameters.js';
import { PULL_UP_RESISTORS } from '../pcf.js';
import type { PadSettings } from './cell.js';
import type { PackContext } from './context.js';
import type { PortBit } from './pins.js';

/** The strong pull-up of an I3C pad that names none, as in arachne-pnr's bitstreams. */
const USUAL_I3C_RESISTOR = '10K';

const WORDS = new Map(
  Object.entries({ yes: true, true: true, on: true, 1: true, no: false, false: false, off: false, 0: false }),
);

/** The pull-up that the Verilog asks for. A field is undefined where it says nothing. */
function askedInSource(port: PortBit, cell: Cell): { pullUp?: boolean; resistor?: string } {
  const refuse = (name: string, value: string, choices: string): never =>
    fail('bad-constraint', `${name} of port ${port.name} is ${value}, and must be ${choices}.`, cell.source);
  const flagIn = (properties: Properties = {}): boolean[] => {
    const value = properties.PULLUP;
    if (value === undefined) return [];
    if (/^[01xz]+$/.test(value)) return [numberOf(properties, 'PULLUP') > 0];
    return [WORDS.get(value.trim().toLowerCase()) ?? refuse('PULLUP', value.trim(), '0 or 1')];
  };
  const flags = [cell.parameters, cell.attributes, port.attributes].flatMap(flagIn);
  const resistor = textIn({ ...port.attributes, ...cell.attributes }, 'PULLUP_RESISTOR') || undefined;
  if (resistor && !PULL_UP_RESISTORS.includes(resistor.toUpperCase()))
    refuse('PULLUP_RESISTOR', resistor, `one of ${PULL_UP_RESISTORS.join(', ')}`);
  return { pullUp: flags.length > 0 ? flags.includes(true) : undefined, resistor: resistor?.toUpperCase() };
}

/** A pad's pull-up. Where the pin file and the Verilog disagree, the pin file wins. */
export function pullUpOf(
  { chip, warnings }: PackContext,
  port: PortBit,
  cell: Cell,
): Pick<PadSettings, 'pullUp' | 'pullUpResistor' | 'weakPullUp'> {
  const { constraint } = port;
  const asked = askedInSource(port, cell);
  const pullUp = constraint?.pullUp ?? asked.pullUp ?? false;
  const pullUpResistor = constraint?.attributes?.PULLUP_RESISTOR ?? asked.resistor;
  const related = cell.source && [{ ...cell.source, message: 'The Verilog sets it here.' }];
  const overrule = (what: string): number =>
    warnings.push(
      warning('bad-constraint', `This line ${what}, against the Verilog. This line wins.`, {
        ...constraint?.source,
        related,
      }),
    );
  if (pullUp !== (asked.pullUp ?? pullUp))
    overrule(`turns the pull-up of ${port.name} ${pullUp ? 'on' : 'off'}`);
  if (pullUpResistor !== (asked.resistor ?? pullUpResistor))
    overrule(`gives ${port.name} a ${pullUpResistor} pull-up`);
  const obstacle =
    chip.die.name !== '5k'
      ? `the ${chip.device} has no choice of resistors`
      : !pullUp && 'its pull-up is off';
  if (pullUpResistor && obstacle) {
    const place = constraint?.attributes?.PULLUP_RESISTOR ? constraint.source : cell.source;
    warnings.push(
      warning(
        'ignored',
        `The ${pullUpResistor} resistor of ${port.name} is ignored, since ${obstacle}.`,
        place,
      ),
    );
  }
  if (cell.type !== 'SB_IO_I3C') return { pullUp, pullUpResistor };
  if (pullUp && pullUpResistor === '100K') {
    const message = `The 100K pull-up of the I3C port ${port.name} is set by WEAK_PULLUP, not by its resistor.`;
    fail(
      'bad-constraint',
      message,
      constraint?.attributes?.PULLUP_RESISTOR ? constraint.source : cell.source,
    );
  }
  const weakPullUp = numberOf(cell.parameters, 'WEAK_PULLUP') !== 0;
  return { pullUp, pullUpResistor: pullUpResistor ?? USUAL_I3C_RESISTOR, weakPullUp };
}
