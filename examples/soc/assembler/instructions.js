// Encodes RV32IM and CSR instructions, and the usual one-word shorthands for them.
import { inRange, SourceError } from './expressions.js';

const REGISTERS =
  'zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'.split(
    ' ',
  );

const CSRS = new Map(
  Object.entries({ mtvec: 0x305, mscratch: 0x340, mepc: 0x341, mcause: 0x342, cycle: 0xc00, instret: 0xc02 }),
);

const bits = (value, high, low) => (value >> low) & ((1 << (high - low + 1)) - 1);

function register(name) {
  const number = /^x([12]?\d|3[01])$/.test(name) ? Number(name.slice(1)) : REGISTERS.indexOf(name);
  if (number < 0) throw new SourceError(`"${name}" is not a register`);
  return number;
}

function memoryOperand(text, { value }) {
  const match = /^(.*)\(\s*(\w+)\s*\)$/.exec(text);
  if (!match) throw new SourceError(`expected offset(register), not "${text}"`);
  return { offset: inRange(value(match[1] || '0'), -2048, 2047, 'offset'), base: register(match[2]) << 15 };
}

function distanceTo(text, { value, address }, reach) {
  const distance = inRange(value(text) - address, -reach, reach - 2, 'jump distance');
  if (distance % 2 !== 0) throw new SourceError(`jump distance ${distance} is odd`);
  return distance;
}

// Each kind of operand gives its bits of the instruction word.
const OPERANDS = {
  rd: (text) => register(text) << 7,
  rs1: (text) => register(text) << 15,
  rs2: (text) => register(text) << 20,
  immediate: (text, { value }) => inRange(value(text), -2048, 2047, 'immediate') << 20,
  shift: (text, { value }) => inRange(value(text), 0, 31, 'shift') << 20,
  upper: (text, { value }) => inRange(value(text), 0, 0xfffff, 'upper immediate') << 12,
  mask: (text, { value }) => inRange(value(text), 0, 31, 'mask') << 15,
  csr: (text, { value }) => (CSRS.get(text) ?? inRange(value(text), 0, 0xfff, 'CSR number')) << 20,
  source(text, context) {
    const { offset, base } = memoryOperand(text, context);
    return (offset << 20) | base;
  },
  destination(text, context) {
    const { offset, base } = memoryOperand(text, context);
    return (bits(offset, 11, 5) << 25) | (bits(offset, 4, 0) << 7) | base;
  },
  near(text, context) {
    const distance = distanceTo(text, context, 2 ** 12);
    const high = (bits(distance, 12, 12) << 31) | (bits(distance, 10, 5) << 25);
    return high | (bits(distance, 4, 1) << 8) | (bits(distance, 11, 11) << 7);
  },
  far(text, context) {
    const distance = distanceTo(text, context, 2 ** 20);
    const high = (bits(distance, 20, 20) << 31) | (bits(distance, 10, 1) << 21);
    return high | (bits(distance, 11, 11) << 20) | (bits(distance, 19, 12) << 12);
  },
};

// Fixed bits, operands, then the mnemonics with their funct3.
const FAMILIES = [
  [0x00000033, 'rd rs1 rs2', { add: 0, sll: 1, slt: 2, sltu: 3, xor: 4, srl: 5, or: 6, and: 7 }],
  [0x40000033, 'rd rs1 rs2', { sub: 0, sra: 5 }],
  [0x02000033, 'rd rs1 rs2', { mul: 0, mulh: 1, mulhsu: 2, mulhu: 3, div: 4, divu: 5, rem: 6, remu: 7 }],
  [0x00000013, 'rd rs1 immediate', { addi: 0, slti: 2, sltiu: 3, xori: 4, ori: 6, andi: 7 }],
  [0x00000013, 'rd rs1 shift', { slli: 1, srli: 5 }],
  [0x40000013, 'rd rs1 shift', { srai: 5 }],
  [0x00000003, 'rd source', { lb: 0, lh: 1, lw: 2, lbu: 4, lhu: 5 }],
  [0x00000023, 'rs2 destination', { sb: 0, sh: 1, sw: 2 }],
  [0x00000063, 'rs1 rs2 near', { beq: 0, bne: 1, blt: 4, bge: 5, bltu: 6, bgeu: 7 }],
  [0x00000037, 'rd upper', { lui: 0 }],
  [0x00000017, 'rd upper', { auipc: 0 }],
  [0x0000006f, 'rd far', { jal: 0 }],
  [0x00000067, 'rd source', { jalr: 0 }],
  [0x00000073, 'rd csr rs1', { csrrw: 1, csrrs: 2, csrrc: 3 }],
  [0x00000073, 'rd csr mask', { csrrwi: 5, csrrsi: 6, csrrci: 7 }],
  [0x0ff0000f, '', { fence: 0 }],
  [0x00000073, '', { ecall: 0 }],
  [0x00100073, '', { ebreak: 0 }],
  [0x30200073, '', { mret: 0 }],

  // A shorthand swaps operands, or leaves them among the fixed bits.
  [0x00000063, 'rs2 rs1 near', { bgt: 4, ble: 5, bgtu: 6, bleu: 7 }],
  [0x00000063, 'rs1 near', { beqz: 0, bnez: 1, bltz: 4, bgez: 5 }],
  [0x00000013, '', { nop: 0 }],
  [0x00000013, 'rd rs1', { mv: 0 }],
  [0xfff00013, 'rd rs1', { not: 4 }],
  [0x00100013, 'rd rs1', { seqz: 3 }],
  [0x00000033, 'rd rs2', { snez: 3 }],
  [0x40000033, 'rd rs2', { neg: 0 }],
  [0x0000006f, 'far', { j: 0 }],
  [0x000000ef, 'far', { call: 0 }],
  [0x00000067, 'rs1', { jr: 0 }],
  [0x00008067, '', { ret: 0 }],
  [0x00000073, 'rd csr', { csrr: 2 }],
  [0x00000073, 'csr rs1', { csrw: 1 }],
];

const INSTRUCTIONS = new Map(
  FAMILIES.flatMap(([fixed, kinds, mnemonics]) =>
    Object.entries(mnemonics).map(([mnemonic, funct3]) => [
      mnemonic,
      { fixed: fixed | (funct3 << 12), kinds: kinds.match(/\w+/g) ?? [] },
    ]),
  ),
);

export function expectOperands(name, operands, count) {
  if (operands.length === count) return;
  throw new SourceError(`${name} takes ${count} operand${count === 1 ? '' : 's'}, not ${operands.length}`);
}

/** One instruction's word. The context has its `address`, and `value` to evaluate an expression. */
export function encode(mnemonic, operands, context) {
  const instruction = INSTRUCTIONS.get(mnemonic);
  if (!instruction) throw new SourceError(`unknown instruction "${mnemonic}"`);
  expectOperands(mnemonic, operands, instruction.kinds.length);
  const fields = instruction.kinds.map((kind, index) => OPERANDS[kind](operands[index], context));
  return fields.reduce((word, field) => word | field, instruction.fixed) >>> 0;
}
