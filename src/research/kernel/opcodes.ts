// The operations of the word-level fabrics, and what each computes. Words are held unsigned.

export const UNIT_KINDS = ['alu', 'multiplier', 'ram', 'register', 'input', 'output'] as const;
export type UnitKind = (typeof UNIT_KINDS)[number];

type Compute = (a: number, b: number, c: number, bits: number) => number;

export const signed = (word: number, bits: number): number => (word << (32 - bits)) >> (32 - bits);
export const truncated = (value: number, bits: number): number => (value << (32 - bits)) >>> (32 - bits);
const highWord = (a: number, b: number, bits: number): number =>
  Number(BigInt.asUintN(bits, (BigInt(a) * BigInt(b)) >> BigInt(bits)));
const isLess = (a: number, b: number, bits: number): boolean => signed(a, bits) < signed(b, bits);

/** What each opcode computes. The results are yet to be truncated. */
export const FUNCTIONS = {
  pass: (a) => a,
  not: (a) => ~a,
  neg: (a) => -a,
  abs: (a, _, __, bits) => Math.abs(signed(a, bits)),
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b, _, bits) => (b < bits ? a << b : 0),
  lshr: (a, b, _, bits) => (b < bits ? a >>> b : 0),
  ashr: (a, b, _, bits) => signed(a, bits) >> Math.min(b, 31),
  eq: (a, b) => Number(a === b),
  ne: (a, b) => Number(a !== b),
  lt: (a, b, _, bits) => Number(isLess(a, b, bits)),
  ge: (a, b, _, bits) => Number(!isLess(a, b, bits)),
  ltu: (a, b) => Number(a < b),
  geu: (a, b) => Number(a >= b),
  min: (a, b, _, bits) => (isLess(a, b, bits) ? a : b),
  max: (a, b, _, bits) => (isLess(a, b, bits) ? b : a),
  select: (condition, high, low) => (condition & 1 ? high : low),
  mul: (a, b) => Math.imul(a, b),
  mulh: (a, b, _, bits) => highWord(signed(a, bits), signed(b, bits), bits),
  mulhu: (a, b, _, bits) => highWord(a, b, bits),
} satisfies Record<string, Compute>;

/**
 * A store takes an address, a word and, if it is conditional, an enable. An exchange is a load and then a store in one
 * cycle, and takes the operands of both.
 */
const OTHERS = {
  const: { unit: 'register', operands: 0 },
  input: { unit: 'input', operands: 0 },
  output: { unit: 'output', operands: 1 },
  load: { unit: 'ram', operands: 1 },
  store: { unit: 'ram', operands: 2 },
  exchange: { unit: 'ram', operands: 3 },
} as const;

export type Opcode = keyof typeof FUNCTIONS | keyof typeof OTHERS;

export const isFunction = (name: string): name is keyof typeof FUNCTIONS => Object.hasOwn(FUNCTIONS, name);
export const isOpcode = (name: string): name is Opcode => isFunction(name) || Object.hasOwn(OTHERS, name);
export const isWrite = (opcode: Opcode): boolean => opcode === 'store' || opcode === 'exchange';

export function unitFor(opcode: Opcode): UnitKind {
  return !isFunction(opcode) ? OTHERS[opcode].unit : opcode.startsWith('mul') ? 'multiplier' : 'alu';
}

/** The operands that an opcode takes, without a write's enable. */
export function operandCount(opcode: Opcode): number {
  if (!isFunction(opcode)) return OTHERS[opcode].operands;
  return opcode === 'select' ? 3 : ['pass', 'not', 'neg', 'abs'].includes(opcode) ? 1 : 2;
}
