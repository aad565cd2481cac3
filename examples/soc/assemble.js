// A two-pass RV32IM assembler that writes $readmemh images: node assemble.js firmware.s firmware.hex
import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { evaluate, inRange, SourceError, UndefinedSymbol, unquote } from './assembler/expressions.js';
import { encode, expectOperands } from './assembler/instructions.js';
import { readStatements } from './assembler/statements.js';

export class AssemblyError extends Error {
  constructor(file, line, problem) {
    super(`${file}:${line}: ${problem}`);
    this.name = 'AssemblyError';
    this.file = file;
    this.line = line;
  }
}

const DATA_BYTES = { '.byte': 1, '.half': 2, '.word': 4 };

/** Far beyond any iCE40's RAM, so padding this long is a mistyped address. */
const PADDING_LIMIT_BYTES = 2 ** 24;

const littleEndian = (value, size) =>
  Array.from({ length: size }, (_, index) => (value >> (8 * index)) & 0xff);

// The first pass turns a statement into a piece: its size, and how to get its bytes once labels are known.
const fixedPiece = (bytes) => ({ size: bytes.length, bytes: () => bytes });

function codePiece(count, instructions, context) {
  if (context.address % 4 !== 0) throw new SourceError('misaligned instruction: put ".align 2" before it');
  const bytesOf = ([mnemonic, ...operands]) => littleEndian(encode(mnemonic, operands, context), 4);
  return { size: 4 * count, bytes: () => instructions().flatMap(bytesOf) };
}

/** `li` and `la` take one word when the value is already known and one is enough, else two. */
function constantPiece([target, expression], context) {
  function both() {
    const value = inRange(context.value(expression), -(2 ** 31), 2 ** 32 - 1, 'constant');
    const low = (value << 20) >> 20;
    return [
      ['lui', target, String((value - low) >>> 12)],
      ['addi', target, target, String(low)],
    ];
  }
  try {
    const [upper, lower] = both();
    if (upper.at(-1) === '0') return codePiece(1, () => [['addi', target, 'zero', lower.at(-1)]], context);
    if (lower.at(-1) === '0') return codePiece(1, () => [upper], context);
  } catch (error) {
    if (!(error instanceof UndefinedSymbol)) throw error;
  }
  return codePiece(2, both, context);
}

function dataPiece(size, operands, { value }) {
  const bytesOf = (text) =>
    littleEndian(inRange(value(text), -(256 ** size) / 2, 256 ** size - 1, 'value'), size);
  return { size: size * operands.length, bytes: () => operands.flatMap(bytesOf) };
}

function stringPiece(text, ending) {
  if (!/^"(\\.|[^"\\])*"$/.test(text)) throw new SourceError(`expected a quoted string, not ${text}`);
  return fixedPiece([...unquote(text), ...ending]);
}

const padding = (size) => fixedPiece(new Uint8Array(inRange(size, 0, PADDING_LIMIT_BYTES, 'padding')));

// The directives that take one operand.
const DIRECTIVES = {
  '.ascii': (text) => stringPiece(text, []),
  '.asciz': (text) => stringPiece(text, [0]),
  '.space': (text, { value }) => padding(value(text)),
  '.align': (text, { value, address }) =>
    padding(-address & (2 ** inRange(value(text), 0, 16, 'alignment') - 1)),
  '.org'(text, { value, address }) {
    if (value(text) < address) throw new SourceError(`.org ${value(text)} is behind address ${address}`);
    return padding(value(text) - address);
  },
};

function toPiece({ name, operands }, context) {
  if (name === 'li' || name === 'la') {
    expectOperands(name, operands, 2);
    return constantPiece(operands, context);
  }
  if (!name.startsWith('.')) return codePiece(1, () => [[name, ...operands]], context);
  if (name in DATA_BYTES) return dataPiece(DATA_BYTES[name], operands, context);
  if (!(name in DIRECTIVES)) throw new SourceError(`unknown directive "${name}"`);
  expectOperands(name, operands, 1);
  return DIRECTIVES[name](operands[0], context);
}

/** Named symbols, and numbered labels, which may repeat: `1b` is the nearest `1:` behind, `1f` the nearest ahead. */
class Symbols {
  #named = new Map();
  #numbered = [];

  define(name, value, position) {
    if (/^\d+$/.test(name)) this.#numbered.push({ name, value, position });
    else if (this.#named.has(name)) throw new SourceError(`"${name}" is already defined`);
    else this.#named.set(name, value);
  }

  lookUp(name, position) {
    if (!/^\d/.test(name)) return this.#named.get(name);
    const labels = this.#numbered.filter((label) => label.name === name.slice(0, -1));
    if (name.endsWith('f')) return labels.find((label) => label.position > position)?.value;
    return labels.findLast((label) => label.position < position)?.value;
  }
}

/** The program's bytes from `origin` on, padded to whole words. Throws an AssemblyError at the first mistake. */
export function assemble(source, { file = 'program', origin = 0 } = {}) {
  function atLine(line, action) {
    try {
      return action();
    } catch (error) {
      throw error instanceof SourceError ? new AssemblyError(file, line, error.message) : error;
    }
  }

  const symbols = new Symbols();
  const pieces = [];
  let address = origin;
  readStatements(source, atLine).forEach((statement, position) => {
    const { line, label, name, operands } = statement;
    const value = (text) => evaluate(text, (symbol) => symbols.lookUp(symbol, position));
    atLine(line, () => {
      if (label) {
        symbols.define(label, address, position);
      } else if (name === '.equ') {
        expectOperands(name, operands, 2);
        symbols.define(operands[0], value(operands[1]), position);
      } else {
        const piece = toPiece(statement, { address, value });
        pieces.push({ ...piece, line, offset: address - origin });
        address += piece.size;
      }
    });
  });

  const image = Buffer.alloc(4 * Math.ceil((address - origin) / 4));
  for (const { line, offset, bytes } of pieces) image.set(atLine(line, bytes), offset);
  return image;
}

/** One 32-bit word a line, as $readmemh reads it. */
export function toHex(image) {
  const lineAt = (index) =>
    `${image
      .readUInt32LE(4 * index)
      .toString(16)
      .padStart(8, '0')}\n`;
  return Array.from({ length: image.length / 4 }, (_, index) => lineAt(index)).join('');
}

function main(files) {
  if (files.length !== 2) {
    console.error('Usage: node assemble.js PROGRAM.s IMAGE.hex');
    return 2;
  }
  const [input, output] = files;
  try {
    writeFileSync(output, toHex(assemble(readFileSync(input, 'utf8'), { file: input })));
    return 0;
  } catch (error) {
    if (!(error instanceof AssemblyError) && !error.syscall) throw error;
    console.error(error.message);
    return 1;
  }
}

const isCommand =
  existsSync(process.argv[1] ?? '') && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url);
if (isCommand) process.exitCode = main(process.argv.slice(2));
