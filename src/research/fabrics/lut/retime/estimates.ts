// Eguro's estimates of what other ways to provide registers would gain. Nothing is laid out for them.
import { DELAYS_65NM } from '../../island/presets.js';
import type { RegisterEstimates } from '../../target.js';

/** For each logic element: its flip-flops, and the shift registers that its LUT can be if it is otherwise unused. */
const ELEMENTS = {
  oneRegister: { flipFlops: 1, shifters: 0 },
  halfShiftLuts: { flipFlops: 1, shifters: 0.5 },
  allShiftLuts: { flipFlops: 1, shifters: 1 },
  twoMoreInFour: { flipFlops: 1.5, shifters: 0 },
};
/** Chains of registers are short, so a shift register holds about this many. */
const REGISTERS_IN_SHIFTER = 1.5;

export function elementsFor(luts: number, registers: number): Record<keyof typeof ELEMENTS, number> {
  const counts = Object.entries(ELEMENTS).map(([name, { flipFlops, shifters }]) => [
    name,
    Math.ceil(
      luts + Math.max(0, registers - flipFlops * luts) / (flipFlops + shifters * REGISTERS_IN_SHIFTER),
    ),
  ]);
  return Object.fromEntries(counts);
}

/** The nanoseconds of a stage of one LUT and some wires. */
export function stageDelay(wires: number, endsInSwitchBox = false): number {
  const { clockToOutput, exit, wire, switch: through, entry, lut, setup } = DELAYS_65NM;
  return (
    clockToOutput +
    exit +
    wires * wire +
    (wires - 1) * through +
    (endsInSwitchBox ? through : entry) +
    lut +
    setup
  );
}

/** `wires` is the most on any connection. */
export const estimateRegisters = (luts: number, registers: number, wires: number): RegisterEstimates => ({
  elements: elementsFor(luts, registers),
  switchBoxRegisters: {
    wires,
    delayFactor: Number((stageDelay(wires, true) / stageDelay(wires)).toFixed(3)),
  },
});
