// Truth tables of up to four variables, as 16-bit numbers. Bit `r` is the value for the input bits `r`.

export const ALWAYS = 0xffff;
export const VARIABLES: readonly number[] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];

/** The table with one variable held at 0 or 1. */
export function cofactor(table: number, variable: number, value: number): number {
  const shift = 1 << variable;
  const half = value ? (table & VARIABLES[variable]) >> shift : table & ~VARIABLES[variable];
  return half | (half << shift);
}

export function dependsOn(table: number, variable: number): boolean {
  return ((table ^ (table >> (1 << variable))) & ~VARIABLES[variable] & ALWAYS) !== 0;
}

export function invertVariable(table: number, variable: number): number {
  const shift = 1 << variable;
  return ((table & VARIABLES[variable]) >> shift) | ((table & ~VARIABLES[variable]) << shift);
}

/** Masks for exchanging variable `v` with the next: the rows that stay, and those that move up. */
const STAYING_ROWS = [0x9999, 0xc3c3, 0xf00f];
const RISING_ROWS = [0x2222, 0x0c0c, 0x00f0];

export function swapWithNext(table: number, variable: number): number {
  const shift = 1 << variable;
  return (
    (table & STAYING_ROWS[variable]) |
    ((table & RISING_ROWS[variable]) << shift) |
    ((table >> shift) & RISING_ROWS[variable])
  );
}

/** The table with each variable replaced by a function. A variable past the end of `functions` is 0. */
export function compose(table: number, functions: readonly number[]): number {
  return select(table, functions, functions.length) & ALWAYS;
}

/**
 * What a table of `count` variables gives on words of up to 32 bits, each bit on its own: Shannon's expansion,
 * cut short where the table is constant.
 */
function select(table: number, words: ArrayLike<number>, count: number): number {
  const rows = (1 << (1 << count)) - 1;
  if ((table & rows) === 0) return 0;
  if ((table & rows) === rows) return -1;
  const low = select(table, words, count - 1);
  const high = select(table >> (1 << (count - 1)), words, count - 1);
  return (words[count - 1] & high) | (~words[count - 1] & low);
}

/** A LUT over distinct signals, on each of which its output depends. */
export interface Lut {
  readonly inputs: readonly number[];
  readonly table: number;
}

/**
 * Folds constants (signals 0 and 1) and repeated inputs out of a table, and unused inputs too unless `keepsIdle`. If
 * there is nothing to fold, the result's inputs are the array `signals` itself.
 */
export function simplifyLut(signals: readonly number[], table: number, keepsIdle = false): Lut {
  let kept = 0;
  let folded = table & ALWAYS;
  for (let variable = 0; variable < VARIABLES.length; variable++) {
    const signal = variable < signals.length ? signals[variable] : 0;
    let first = 0;
    while (signal > 1 && signals[first] !== signal) first++;
    if (signal > 1 && first === variable) {
      kept |= 1 << variable;
      continue;
    }
    const value = signal > 1 ? VARIABLES[first] : signal * ALWAYS;
    folded = (cofactor(folded, variable, 1) & value) | (cofactor(folded, variable, 0) & ~value);
  }
  let count = 0;
  for (let variable = 0; variable < signals.length; variable++) {
    if (!keepsIdle && !dependsOn(folded, variable)) kept &= ~(1 << variable);
    count += (kept >> variable) & 1;
  }
  if (count === signals.length) return { inputs: signals, table: folded };
  const inputs = signals.slice(0, count);
  for (let variable = 0, next = 0; next < count; variable++) {
    if (((kept >> variable) & 1) === 0) continue;
    for (let at = variable; at > next; at--) folded = swapWithNext(folded, at - 1);
    inputs[next++] = signals[variable];
  }
  return { inputs, table: folded };
}
