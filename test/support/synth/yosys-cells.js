// What Yosys's word-level cells compute, written from their definitions and sharing nothing with synthesis.
// A word lists its lowest bit first, and each bit is 0, 1 or X.

export const X = 2;

const invert = (a) => (a === X ? X : 1 - a);
const and = (a, b) => (a === 0 || b === 0 ? 0 : Math.max(a, b));
const or = (a, b) => invert(and(invert(a), invert(b)));
const xor = (a, b) => (a === X || b === X ? X : a ^ b);
const any = (word) => word.reduce(or, 0);
export const choose = (select, whenTrue, whenFalse) =>
  select === 1 || whenTrue === whenFalse ? whenTrue : select === 0 ? whenFalse : X;

const wordOf = (width, bitAt) => Array.from({ length: width }, (_, index) => bitAt(index));
const extend = (word, width, isSigned) => wordOf(width, (at) => word[at] ?? (isSigned ? word.at(-1) : 0));

/** Undefined if any bit is. */
function valueOf(word, isSigned) {
  if (word.includes(X)) return undefined;
  const value = word.reduceRight((sum, bit) => sum * 2n + BigInt(bit), 0n);
  return isSigned ? BigInt.asIntN(word.length, value) : value;
}

const isSigned = ({ A_SIGNED, B_SIGNED = 1 }) => Boolean(A_SIGNED && B_SIGNED);

const bitwise =
  (operation) =>
  ({ A, B = A }, parameters, width) => {
    const [a, b] = [A, B].map((word) => extend(word, width, isSigned(parameters)));
    return a.map((bit, at) => operation(bit, b[at]));
  };

const flag = (operation) => (inputs, parameters, width) => extend([operation(inputs, parameters)], width);

const arithmetic =
  (operation) =>
  ({ A, B = A }, parameters, width) => {
    const [a, b] = [A, B].map((word) => valueOf(word, isSigned(parameters)));
    const result = a === undefined || b === undefined ? undefined : operation(a, b);
    return wordOf(width, (at) => (result === undefined ? X : Number((result >> BigInt(at)) & 1n)));
  };

const ordering = (holds) =>
  flag((inputs, parameters) => arithmetic((a, b) => BigInt(holds(a, b)))(inputs, parameters, 1)[0]);
const division = (operation) => arithmetic((a, b) => (b === 0n ? undefined : operation(a, b)));
const floorRemainder = (a, b) => ((a % b) + b) % b;

const differs =
  (operation) =>
  ({ A, B }, parameters) =>
    any(bitwise(operation)({ A, B }, parameters, Math.max(A.length, B.length)));
const isUnequal = differs(xor);
const isUnlike = differs((a, b) => Number(a !== b));

/** `direction` is 1 for right and -1 for left. */
const shift =
  (direction, { isArithmetic, takesNegative, fill } = {}) =>
  ({ A, B }, { A_SIGNED, B_SIGNED }, width) => {
    const amount = valueOf(B, takesNegative && B_SIGNED);
    const word = fill === X ? A : extend(A, Math.max(width, A.length), A_SIGNED);
    const outside = fill ?? (isArithmetic && A_SIGNED ? word.at(-1) : 0);
    return wordOf(width, (at) =>
      amount === undefined ? X : (word[at + direction * Number(amount)] ?? outside),
    );
  };

function parallelMux({ A, B, S }) {
  const selected = S.flatMap((bit, at) => (bit === 0 ? [] : at));
  if (S.includes(X) || selected.length > 1) return A.map(() => X);
  return selected.length === 0 ? A : A.map((_, at) => B[selected[0] * A.length + at]);
}

function binaryMux({ A, S }) {
  const halve = (word, select) =>
    wordOf(word.length / 2, (at) => choose(select, word[word.length / 2 + at], word[at]));
  return S.reduceRight(halve, A);
}

function demux({ A, S }, _, width) {
  const isChosen = (place) => invert(any(S.map((bit, at) => xor(bit, (place >> at) & 1))));
  return wordOf(width, (at) => and(isChosen(Math.floor(at / A.length)), A[at % A.length]));
}

/** Each operand has its own sign. A negative power of anything but 1 and -1 is a fraction. */
function power({ A, B }, { A_SIGNED, B_SIGNED }, width) {
  const [a, b] = [valueOf(A, A_SIGNED), valueOf(B, B_SIGNED)];
  if (a === undefined || b === undefined || (a === 0n && b < 0n)) return wordOf(width, () => X);
  const result = b >= 0n ? a ** b : a * a === 1n ? a ** -b : 0n;
  return wordOf(width, (at) => Number((result >> BigInt(at)) & 1n));
}

/** Each is `(inputs, parameters, width of the output) => output`. */
export const COMBINATIONAL = {
  $pos: bitwise((a) => a),
  $buf: bitwise((a) => a),
  $not: bitwise(invert),
  $and: bitwise(and),
  $or: bitwise(or),
  $xor: bitwise(xor),
  $xnor: bitwise((a, b) => invert(xor(a, b))),
  $reduce_and: flag(({ A }) => A.reduce(and, 1)),
  $reduce_or: flag(({ A }) => any(A)),
  $reduce_bool: flag(({ A }) => any(A)),
  $reduce_xor: flag(({ A }) => A.reduce(xor, 0)),
  $reduce_xnor: flag(({ A }) => A.reduce(xor, 1)),
  $logic_not: flag(({ A }) => invert(any(A))),
  $logic_and: flag(({ A, B }) => and(any(A), any(B))),
  $logic_or: flag(({ A, B }) => or(any(A), any(B))),
  $eq: flag((...given) => invert(isUnequal(...given))),
  $ne: flag(isUnequal),
  $eqx: flag((...given) => invert(isUnlike(...given))),
  $nex: flag(isUnlike),
  $lt: ordering((a, b) => a < b),
  $le: ordering((a, b) => a <= b),
  $gt: ordering((a, b) => a > b),
  $ge: ordering((a, b) => a >= b),
  $neg: arithmetic((a) => -a),
  $add: arithmetic((a, b) => a + b),
  $sub: arithmetic((a, b) => a - b),
  $mul: arithmetic((a, b) => a * b),
  $pow: power,
  $div: division((a, b) => a / b),
  $mod: division((a, b) => a % b),
  $divfloor: division((a, b) => (a - floorRemainder(a, b)) / b),
  $modfloor: division(floorRemainder),
  $shl: shift(-1),
  $sshl: shift(-1),
  $shr: shift(1),
  $sshr: shift(1, { isArithmetic: true }),
  $shift: shift(1, { takesNegative: true }),
  $shiftx: shift(1, { takesNegative: true, fill: X }),
  $mux: ({ A, B, S }) => A.map((bit, at) => choose(S[0], B[at], bit)),
  $bwmux: ({ A, B, S }) => A.map((bit, at) => choose(S[at], B[at], bit)),
  $pmux: parallelMux,
  $bmux: binaryMux,
  $demux: demux,
  // Only a latch that is held open is built, since any other is a loop.
  $dlatch: ({ D, EN }, { EN_POLARITY }) => D.map((bit) => (EN[0] === EN_POLARITY ? bit : X)),
  $adlatch: ({ D, EN, ARST }, { EN_POLARITY, ARST_POLARITY, ARST_VALUE }) =>
    D.map((bit, at) => {
      const [passed, reset] = [EN[0] === EN_POLARITY ? bit : X, (ARST_VALUE >> at) & 1];
      return ARST_POLARITY ? choose(ARST[0], reset, passed) : choose(ARST[0], passed, reset);
    }),
};

/** Each register's inputs beside CLK and D. */
export const REGISTERS = {
  $dff: [],
  $dffe: ['EN'],
  $adff: ['ARST'],
  $adffe: ['ARST', 'EN'],
  $aldff: ['ALOAD'],
  $aldffe: ['ALOAD', 'EN'],
  $dffsr: ['SET', 'CLR'],
  $dffsre: ['SET', 'CLR', 'EN'],
  $sdff: ['SRST'],
  $sdffe: ['SRST', 'EN'],
  $sdffce: ['SRST', 'EN'],
};

/** A register as the simulator takes it. */
export function yosysRegister(type, parameters) {
  const isActive = (inputs, port, absent, at = 0) =>
    inputs[port] ? xor(inputs[port][at], 1 - parameters[`${port}_POLARITY`]) : absent;
  const resetBit = (at) => ((parameters.SRST_VALUE ?? parameters.ARST_VALUE ?? 0) >> at) & 1;
  return {
    clock: 'CLK',
    level: parameters.CLK_POLARITY,
    next(inputs, state) {
      const [enable, reset] = [isActive(inputs, 'EN', 1), isActive(inputs, 'SRST', 0)];
      return state.map((old, at) =>
        type === '$sdffce'
          ? choose(enable, choose(reset, resetBit(at), inputs.D[at]), old)
          : choose(reset, resetBit(at), choose(enable, inputs.D[at], old)),
      );
    },
    force: (inputs, state) =>
      state.map((old, at) => {
        const loaded = choose(isActive(inputs, 'ALOAD', 0), inputs.AD?.[at], old);
        const reset = choose(isActive(inputs, 'ARST', 0), resetBit(at), loaded);
        return choose(isActive(inputs, 'CLR', 0, at), 0, choose(isActive(inputs, 'SET', 0, at), 1, reset));
      }),
  };
}
