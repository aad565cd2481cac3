// The top module's ports, with their pins.
import { assignPins as assign, type PinSubject, type PortBit as PlainPortBit } from '../../port-bits.js';

export interface PortBit extends PlainPortBit {
  /** The hard block that is wired to the pin itself. */
  block?: 'pll' | 'led';
}

export const assignPins = (subject: PinSubject): PortBit[] =>
  assign(subject, { statement: 'set_io', setting: 'pcf' });
