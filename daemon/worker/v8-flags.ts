// Tunes V8 for a thread that runs the same code on every save, with long pauses in between.
import { setFlagsFromString } from 'node:v8';

/**
 * The size of each half of the young generation. A resident thread's holds most of what an edit allocates.
 */
const YOUNG_MEGABYTES = { once: 16, resident: 32 };
/** Lowering recurses along the design's longest path. */
const STACK_MEGABYTES = 64;

/**
 * Flags that keep optimised code. Between saves, no instance of most of our classes is alive. By default V8 would then
 * drop their hidden classes, and with them its machine code; the next save would take three times as long.
 */
const KEEP_COMPILED_CODE = ['--retain-maps-for-n-gc=1000000', '--no-memory-reducer', '--no-flush-bytecode'];

/**
 * By default V8 shrinks the heap when the program is idle, and then collects it during nearly every save. Less room
 * than this makes saves measurably slower, and more gains little.
 */
const ROOM_TO_GROW = '--heap-growing-percent=100';

/** Later versions of V8 do not have it, and would print an error. */
const HAS_BUDGET_FLAG = process.versions.v8.startsWith('11.3.');

/**
 * Even so, each full collection discards the optimised code of closures. With these they fall back to baseline machine
 * code instead of the interpreter, and only the busiest are optimised again in the middle of a save.
 */
const COMPILE_LESS_AGAIN = ['--always-sparkplug', ...(HAS_BUDGET_FLAG ? ['--interrupt-budget=500000'] : [])];

/** Sets V8's flags, and gives a thread's resource limits. To be called before a compile thread starts. */
export function tuneForThread(isResident: boolean): {
  stackSizeMb: number;
  maxYoungGenerationSizeMb: number;
} {
  const young = YOUNG_MEGABYTES[isResident ? 'resident' : 'once'];
  for (const flag of [...KEEP_COMPILED_CODE, `--min-semi-space-size=${young}`, '--expose-gc'])
    setFlagsFromString(flag);
  for (const flag of isResident ? [ROOM_TO_GROW, ...COMPILE_LESS_AGAIN] : []) setFlagsFromString(flag);
  return { stackSizeMb: STACK_MEGABYTES, maxYoungGenerationSizeMb: 3 * young };
}

/** Frees the young generation for the next compile. A full collection would discard optimised code. */
export function emptyYoungGeneration(): void {
  const { gc } = globalThis as { gc?: (options: { type: 'minor' }) => void };
  // What survives the first collection is promoted by the second.
  for (let round = 0; round < 2; round++) gc?.({ type: 'minor' });
}
