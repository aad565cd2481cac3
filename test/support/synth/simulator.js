// Simulates a flat netlist of Yosys's word-level cells or of iCE40 cells, without delays or glitches.
import { choose, COMBINATIONAL, REGISTERS, X, yosysRegister } from './yosys-cells.js';

export const Z = 3;

const FLIP_FLOP = /^SB_DFF(N?)E?(S?)([RS]?)$/;

function flipFlop(type) {
  const [, falling, first, second] = FLIP_FLOP.exec(type);
  const isSynchronous = Boolean(first && second);
  const reset = ({ R, S }, bit) => choose((R ?? S ?? [0])[0], S ? 1 : 0, bit);
  return {
    clock: 'C',
    level: falling ? 0 : 1,
    next: (inputs, [old]) => [
      choose(inputs.E?.[0] ?? 1, isSynchronous ? reset(inputs, inputs.D[0]) : inputs.D[0], old),
    ],
    force: (inputs, [old]) => [isSynchronous ? old : reset(inputs, old)],
  };
}

const buffer = (enable, word) => word.map((bit) => (enable === 1 ? bit : enable === 0 ? Z : X));

const GATES = {
  ...COMBINATIONAL,
  $tribuf: ({ A, EN }) => buffer(EN[0], A),
  $_TBUF_: ({ A, E }) => buffer(E[0], A),
  SB_CARRY: ({ I0: [a], I1: [b], CI: [carry] }) => [choose(a, choose(b, 1, carry), choose(b, carry, 0))],
  SB_LUT4({ I0, I1, I2, I3 }, { LUT_INIT }) {
    const inputs = [...I0, ...I1, ...I2, ...I3];
    if (inputs.includes(X)) return [X];
    return [(LUT_INIT >> inputs.reduce((row, bit, at) => row | (bit << at), 0)) & 1];
  },
};

function modelOf({ type, parameters, attributes, ports }) {
  const numbers = Object.fromEntries(
    Object.entries(parameters).map(([name, digits]) => [name, parseInt(digits, 2)]),
  );
  const output = ['Y', 'Q', 'O', 'CO'].find((port) => ports[port]);
  const inputs = Object.entries(ports).filter(([port]) => port !== output);
  const outputs = ports[output];
  if (GATES[type])
    return { inputs, outputs, compute: (words) => GATES[type](words, numbers, outputs.length) };
  // The chip powers a register up as 0 where the design does not say.
  const state = outputs.map((_, at) => Number(attributes.init?.at(-1 - at) === '1'));
  return { inputs, outputs, state, ...(REGISTERS[type] ? yosysRegister(type, numbers) : flipFlop(type)) };
}

/** The gates, each after all that drive its inputs. */
function inOrder(gates) {
  const drivers = new Map();
  for (const gate of gates)
    for (const bit of gate.outputs) drivers.set(bit, [...(drivers.get(bit) ?? []), gate]);
  const ordered = new Set();
  function visit(gate) {
    if (ordered.has(gate)) return;
    for (const [, bits] of gate.inputs) for (const bit of bits) drivers.get(bit)?.forEach(visit);
    ordered.add(gate);
  }
  gates.forEach(visit);
  return [...ordered];
}

export class Simulator {
  constructor({ cells, ports, bitCount }) {
    const models = cells.map(modelOf);
    this.gates = inOrder(models.filter(({ compute }) => compute));
    this.registers = models.filter(({ state }) => state);
    this.ports = ports;
    this.values = new Uint8Array(bitCount);
  }

  /** Drives the ports that `given` names, and gives every port's bits once all has settled. */
  step(given) {
    const before = this.isRunning && this.registers.map((register) => this.read(register));
    this.isRunning = true;
    this.propagate(given);
    this.registers.forEach((register, at) => {
      const { clock, level, state } = register;
      const hasEdge = before && before[at][clock][0] !== level && this.read(register)[clock][0] === level;
      if (hasEdge) register.state = register.force(before[at], register.next(before[at], state));
    });
    do this.propagate(given);
    while (this.applyResets());
    return Object.fromEntries(
      this.ports.map(({ name, bits }) => [name, bits.map((bit) => this.values[bit])]),
    );
  }

  applyResets() {
    const states = this.registers.map((register) => register.force(this.read(register), register.state));
    const hasChanged = this.registers.some(({ state }, at) => `${state}` !== `${states[at]}`);
    this.registers.forEach((register, at) => (register.state = states[at]));
    return hasChanged;
  }

  read({ inputs }) {
    const words = {};
    for (const [port, bits] of inputs) words[port] = bits.map((bit) => Math.min(this.values[bit], X));
    return words;
  }

  drive(bits, word) {
    const { values } = this;
    bits.forEach((bit, at) => {
      if (word[at] !== Z) values[bit] = values[bit] === Z || values[bit] === word[at] ? word[at] : X;
    });
  }

  propagate(given) {
    this.values.fill(Z).set([0, 1, X]);
    for (const { name, bits } of this.ports) if (given[name]) this.drive(bits, given[name]);
    for (const { outputs, state } of this.registers) this.drive(outputs, state);
    for (const gate of this.gates) this.drive(gate.outputs, gate.compute(this.read(gate)));
  }
}
