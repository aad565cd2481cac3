// Truth tables of up to four variables, as 16-bit numbers. Bit `r` is the value where the variables spell `r`.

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

/** The table with each variable replaced by a function. A variable past the end of `functions` is 0. */
export function compose(table: number, functions: readonly number[]): number {
  let result = 0;
  for (let row = 0; row < 1 << functions.length; row++) {
    if (((table >> row) & 1) === 0) continue;
    let term = ALWAYS;
    for (let variable = 0; variable < functions.length; variable++) {
      term &= (row >> variable) & 1 ? functions[variable] : ~functions[variable];
    }
    result |= term;
  }
  return result;
}

/** A function of distinct signals, each of which matters. */
export interface Lut {
  readonly inputs: readonly number[];
  readonly table: number;
}

/** Folds constants (signals 0 and 1), repeats and idle inputs out of a table. */
export function simplifyLut(signals: readonly number[], table: number): Lut {
  const distinct = signals.filter((signal, index) => signal > 1 && signals.indexOf(signal) === index);
  const asFunction = (signal: number): number =>
    signal > 1 ? VARIABLES[distinct.indexOf(signal)] : signal * ALWAYS;
  const folded = compose(table, signals.map(asFunction));
  const inputs = distinct.filter((_, variable) => dependsOn(folded, variable));
  if (inputs.length === distinct.length) return { inputs, table: folded };
  const renamed = distinct.map((signal) => VARIABLES[inputs.indexOf(signal)] ?? 0);
  return { inputs, table: compose(folded, renamed) };
}
