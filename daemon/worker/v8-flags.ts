// Tunes V8 for a thread that runs the same code on every save, with long pauses in between.
import { setFlagsFromString } from 'node:v8';

/** For each half of the young generation. A resident thread's holds all that an edit to a full chip allocates. */
const YOUNG_MEGABYTES = { once: 16, resident: 64 };
/** Lowering recurses along the design's longest path. */
const STACK_MEGABYTES = 64;

/**
 * Between saves, no instance of most of our classes is alive. Left alone, V8 would then forget their layouts, and
 * with them the machine code that it has made; the next save would take three times as long.
 */
const KEEP_COMPILED_CODE = ['--retain-maps-for-n-gc=1000000', '--no-memory-reducer', '--no-flush-bytecode'];

/** Left alone, V8 takes a pause for a sign to keep the heap tight, and then collects it during nearly every save. */
const ROOM_TO_GROW = '--heap-growing-percent=250';

/** To be called before a compile's thread starts. */
export function tuneForThread(isResident: boolean): {
  stackSizeMb: number;
  maxYoungGenerationSizeMb: number;
} {
  const young = YOUNG_MEGABYTES[isResident ? 'resident' : 'once'];
  for (const flag of [...KEEP_COMPILED_CODE, `--min-semi-space-size=${young}`, '--expose-gc'])
    setFlagsFromString(flag);
  if (isResident) setFlagsFromString(ROOM_TO_GROW);
  return { stackSizeMb: STACK_MEGABYTES, maxYoungGenerationSizeMb: 3 * young };
}

/** Lets the next compile start with all the room there is. A full collection would cost it its machine code. */
export function emptyYoungGeneration(): void {
  const { gc } = globalThis as { gc?: (options: { type: 'minor' }) => void };
  // What survives the first is moved out by the second.
  for (let round = 0; round < 2; round++) gc?.({ type: 'minor' });
}
