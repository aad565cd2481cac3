// The example SoC's assembler: encodings, layout, macros and errors.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { assemble, toHex } from '../../examples/soc/assemble.js';

const wordsOf = (source, options) =>
  toHex(assemble(source, options))
    .match(/\w+/g)
    .map((word) => parseInt(word, 16));

describe('the assembler', () => {
  // The expected words are those that llvm-mc gives.
  it.each([
    ['sub a0, s11, t3', 0x41cd8533],
    ['mulhsu a0, s11, t3', 0x03cda533],
    ['sltiu t6, ra, -2048', 0x8000bf93],
    ['srai x5, x6, 31', 0x41f35293],
    ['lhu a5, -1365(sp)', 0xaab15783],
    ['sh a5, -1365(sp)', 0xaaf115a3],
    ['jalr a5, -1365(sp)', 0xaab107e7],
    ['bgeu a0, a1, -2730', 0xd4b57b63],
    ['bgt a0, a1, -2730', 0xd4a5cb63],
    ['bnez s1, 1364', 0x54049a63],
    ['lui gp, 0xabcde', 0xabcde1b7],
    ['auipc tp, 1', 0x00001217],
    ['jal ra, -699050', 0xd56550ef],
    ['j 349524', 0x5545506f],
    ['csrrc a0, mepc, a1', 0x3415b573],
    ['csrrsi a0, mtvec, 21', 0x305ae573],
    ['fence', 0x0ff0000f],
    ['ebreak', 0x00100073],
    ['mret', 0x30200073],
    ['ret', 0x00008067],
    ['not a2, a3', 0xfff6c613],
    ['neg a2, a3', 0x40d00633],
    ['seqz a2, a3', 0x0016b613],
    ['snez a2, a3', 0x00d03633],
    ['csrr a0, cycle', 0xc0002573],
  ])('encodes %s', (source, word) => {
    expect(wordsOf(source)).toEqual([word]);
  });

  it('loads any constant, whether it is defined before or after its use', () => {
    const run = (words) =>
      words.reduce((value, word) => {
        if ((word & 0x7f) === 0x37) return word & 0xfffff000;
        const readsZero = ((word >> 15) & 31) === 0;
        return ((readsZero ? 0 : value) + (word >> 20)) | 0;
      }, NaN);
    const constants = fc.oneof(
      fc.integer({ min: -(2 ** 31), max: 2 ** 32 - 1 }),
      fc.integer({ min: -4096, max: 4096 }),
    );
    fc.assert(
      fc.property(constants, (value) => {
        expect(run(wordsOf(`li a0, ${value}`))).toBe(value | 0);
        expect(run(wordsOf(`li a0, LATER\n.equ LATER, ${value}`))).toBe(value | 0);
      }),
      { seed: 1 },
    );
  });

  it('loads a constant in one word when one is enough', () => {
    expect([2047, -2048, 0x1000, 2048].map((value) => wordsOf(`li a0, ${value}`).length)).toEqual([
      1, 1, 1, 2,
    ]);
  });

  it('counts labels from the origin', () => {
    expect(wordsOf('nop\nhere: .word here, end\nend:', { origin: 0x100 })).toEqual([0x13, 0x104, 0x10c]);
  });

  it('finds the nearest numbered label in each direction', () => {
    expect(wordsOf('1: .word 1f\n1: .word 1b, 1f\n1: .word 1b')).toEqual([4, 4, 12, 12]);
  });

  it('evaluates expressions with the precedence of C', () => {
    expect(wordsOf(".word 1 + 2 * 3, 1 << 2 + 1, (1 | 6) & ~2, 9 - 3 - 2, 'a' - 0b1")).toEqual([
      7, 8, 5, 4, 96,
    ]);
  });

  it('lays out data little-endian, and takes # and commas in quotes as text', () => {
    const source = '.byte 1, \',\'\n.half -2\n.asciz "#,\\n" # note\n.space 1\n.align 2\n.org 16\n.ascii "z"';
    expect(wordsOf(source)).toEqual([0xfffe2c01, 0x000a2c23, 0, 0, 0x7a]);
  });

  it('expands macros within macros', () => {
    const macros =
      '.macro step by\naddi a0, a0, \\by\n.endm\n.macro twice by\nstep \\by\nstep \\by + 1\n.endm\n';
    expect(wordsOf(`${macros}twice 3`)).toEqual(wordsOf('addi a0, a0, 3\naddi a0, a0, 4'));
  });

  it.each([
    ['nop\nfrob a0', '2: unknown instruction "frob"'],
    ['\n\nadd a0, a1', '3: add takes 3 operands, not 2'],
    ['add a0, a1, x32', '1: "x32" is not a register'],
    ['addi a0, a0, 2048', '1: immediate 2048 is outside -2048 to 2047'],
    ['lw a0, 4', '1: expected offset(register), not "4"'],
    ['j nowhere', '1: undefined symbol "nowhere"'],
    ['beqz a0, far\n.space 4092\nfar:', '1: jump distance 4096 is outside'],
    ['twin:\ntwin:', '2: "twin" is already defined'],
    ['.word 1 +', '1: malformed expression "1 +"'],
    ['.byte 256', '1: value 256 is outside -128 to 255'],
    ['.byte 1\nnop', '2: misaligned instruction'],
    ['nop\n.org 0', '2: .org 0 is behind address 4'],
    ['.section text', '1: unknown directive ".section"'],
    ['nop\n.macro open', '2: .macro has no .endm'],
    ['.macro again\nagain\n.endm\nagain', '4: macro "again" never stops expanding'],
  ])('rejects %j', (source, message) => {
    expect(() => assemble(source, { file: 'bad.s' })).toThrow(`bad.s:${message}`);
  });

  it('as a command, writes an image only for a good program', () => {
    const cwd = mkdtempSync(path.join(os.tmpdir(), 'refit-assemble-'));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    const command = fileURLToPath(new URL('../../examples/soc/assemble.js', import.meta.url));
    function run(source) {
      writeFileSync(path.join(cwd, 'in.s'), source);
      return spawnSync(process.execPath, [command, 'in.s', 'out.hex'], { cwd, encoding: 'utf8' });
    }

    expect(run('nop\nfrob')).toMatchObject({ status: 1, stderr: 'in.s:2: unknown instruction "frob"\n' });
    expect(existsSync(path.join(cwd, 'out.hex'))).toBe(false);
    expect(run('nop\nret').status).toBe(0);
    expect(readFileSync(path.join(cwd, 'out.hex'), 'utf8')).toBe('00000013\n00008067\n');
  });
});
