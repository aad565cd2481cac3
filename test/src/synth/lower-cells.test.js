// Every cell type that quick synthesis lowers maps to iCE40 cells that compute the same.
import { describe, expect, it } from 'vitest';
import { BIT_CELLS } from '../../../dist/src/synth/lower/bit-cells.js';
import { REGISTER_CELLS } from '../../../dist/src/synth/lower/registers.js';
import { WORD_CELLS } from '../../../dist/src/synth/lower/word-cells.js';
import { CircuitMaker, compareWithMapped } from '../../support/synth/circuits.js';
import { forSeeds } from '../../support/synth/seeds.js';
import { COMBINATIONAL, REGISTERS } from '../../support/synth/yosys-cells.js';

const CIRCUITS = 12;
/** Of each type in a circuit: one synthesis costs far more than one cell. */
const CELLS = 4;
const STEPS = 24;

function expectSameOutputs(addCell) {
  let compared = 0;
  forSeeds(CIRCUITS, (seed) => {
    const maker = new CircuitMaker(seed, { undefinedShare: seed % 4 ? 0 : 0.1 });
    for (let count = 0; count < CELLS; count++) maker.output(addCell(maker));
    compared += compareWithMapped(maker, STEPS);
  });
  expect(compared).toBeGreaterThan(CIRCUITS * CELLS * STEPS);
}

describe('the lowering of one cell', () => {
  it('has a property for every type', () => {
    const lowered = [...WORD_CELLS.keys(), ...BIT_CELLS.keys(), ...REGISTER_CELLS];
    expect(Object.keys({ ...COMBINATIONAL, ...REGISTERS }).sort()).toEqual(lowered.sort());
  });

  it.each(Object.keys(COMBINATIONAL))('keeps what %s computes, at any signs and widths', (type) => {
    expectSameOutputs((maker) => maker.logic(type));
  });

  it.each(Object.keys(REGISTERS))('keeps what %s holds, at any polarities and initial values', (type) => {
    expectSameOutputs((maker) => maker.register(type, maker.nets(1 + maker.below(5))));
  });

  it('keeps when a $tribuf on a port floats', () => {
    expectSameOutputs((maker) => maker.logic('$tribuf'));
  });

  it.each(['a port', 'logic'])('keeps the value of a bus of $tribuf cells that feeds %s', (reader) => {
    expectSameOutputs((maker) => {
      const Y = maker.nets(3);
      for (let count = 0; count < 3; count++)
        maker.cell('$tribuf', { WIDTH: 3 }, { A: maker.operand(3), EN: maker.operand(1), Y });
      return reader === 'logic' ? maker.cell('$not', {}, { A: Y, Y: maker.nets(3) }) : Y;
    });
  });
});
