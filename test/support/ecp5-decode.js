// Turns an ECP5 bitstream back into Verilog, by way of ecpunpack. It knows logic tiles, global nets and plain pads, and
// shares nothing with Refit's own checker.
import { range } from '../../dist/src/base/arrays.js';
import { parseName } from '../../dist/scripts/devices/ecp5/wire-names.js';
import { ConfigText } from './ecp5-config.js';
import { ECPUNPACK } from './ecp5.js';
import { run } from './project.js';

/** The two F outputs between which each odd F's multiplexer chooses. 8 stands for F3 of the tile to the east. */
const WIDE_INPUTS = { 1: [2, 0], 3: [5, 1], 5: [6, 4], 7: [8, 3] };

const netOf = (x, y, name) => `n_${x}_${y}_${name}`;

class Decoder {
  statements = [];
  nets = new Set();

  constructor(chip, text) {
    this.chip = chip;
    this.config = new ConfigText(chip, text);
  }

  /** The value that a tile's lines give a setting or a multiplexer. */
  settingOf(tile, name) {
    return this.config.lines
      .get(tile)
      ?.find((line) => line.split(' ')[1] === name)
      ?.split(' ')[2];
  }

  net(x, y, name) {
    this.nets.add(netOf(x, y, name));
    return netOf(x, y, name);
  }

  /** What drives a wire. One that nothing drives is unknown. */
  signalOn(x, y, wire) {
    const [column, row, name] = this.config
      .pathTo(this.config.names.resolve(x, y, parseName(wire)))
      .at(-1)
      .split(',');
    const [, kind, slice] = /^F([5X])([A-D])_SLICE$/.exec(name) ?? [];
    if (slice) return this.net(column, row, `F${'ABCD'.indexOf(slice) * 2 + Number(kind === 'X')}`);
    if (/^[FQ]\d$|^JPADDI._PIO$/.test(name)) return this.net(column, row, name);
    const tie = this.settingOf(
      this.chip.routingTiles[row * this.chip.die.width + Number(column)],
      `CIB.J${name}MUX`,
    );
    return `1'b${tie ?? 'x'}`;
  }

  addLogicTile(tile) {
    const { x, y } = this.chip.tiles[tile];
    const setting = (name) => this.settingOf(tile, name);
    const own = (name) => this.net(x, y, name);
    const ofSlice = (cell, name) => setting(`SLICE${'ABCD'[cell >> 1]}.${name}`);
    const pin = (name, cell) =>
      ofSlice(cell, `${name}${cell & 1}MUX`) === '1' ? "1'b1" : this.signalOn(x, y, name + cell);
    const pins = (names, cell) => `{${[...names].map((name) => pin(name, cell))}}`;
    const control = (wire, mux) =>
      `${setting(`${wire}.${mux}`) === 'INV' ? '~' : ''}${this.signalOn(x, y, wire)}`;
    const assign = (name, value) => this.statements.push(`assign ${own(name)} = ${value};`);
    const named = (name, value) => (assign(name, value), own(name));

    for (const cell of range(8)) {
      const [table, mode] = [netOf(x, y, `table${cell}`), ofSlice(cell, 'MODE')];
      this.statements.push(
        `reg [15:0] ${table} = 'b${ofSlice(cell, `K${cell & 1}.INIT`) ?? '1'.repeat(16)};`,
      );
      const lookUp = (inputs) => `lookup(${table}, ${inputs})`;
      if (mode === 'DPRAM') {
        const [clock, enable] = [named(`write${cell}`, control('CLK1', 'CLKMUX')), control('LSR1', 'LSRMUX')];
        this.statements.push(
          `always @(posedge ${clock}) if (${enable}) ${table}[${pins('DCBA', 4)}] <= ${pin('CADB'[cell], 5)};`,
        );
      }
      const carryIn = cell === 0 ? this.net(x - 1, y, 'carry7') : own(`carry${cell - 1}`);
      const passes = Number(ofSlice(cell, `CCU2.INJECT1_${cell & 1}`) === 'NO');
      const lut = named(`lut${cell}`, lookUp(pins('DCBA', cell)));
      const sum = named(`sum${cell}`, mode === 'CCU2' ? `${lut} ^ (${carryIn} & 1'b${passes})` : lut);
      if (mode === 'CCU2')
        assign(
          `carry${cell}`,
          `${lut} ? ${carryIn} : ${lookUp(`{2'b00, ${pins('BA', cell)}}`)} & 1'b${passes}`,
        );
      // In a carry, the multiplexer's bit is INJECT1's.
      const isWide = mode !== 'CCU2' && /^F[5X][A-D]/.test(setting(`F${cell}`) ?? '');
      const [low, high] = WIDE_INPUTS[cell]?.map((at) =>
        at === 8 ? this.net(x + 1, y, 'F3') : own(`F${at}`),
      ) ?? [lut, own(`lut${cell + 1}`)];
      assign(`F${cell}`, isWide ? `${pin('M', cell)} ? ${high} : ${low}` : sum);

      const [clockWire, resetWire] = ['CLK', 'LSR'].map((name) => setting(`MUX${name}${cell >> 1}`));
      if (!clockWire) continue;
      const state = netOf(x, y, `state${cell}`);
      const value = ofSlice(cell, `REG${cell & 1}.REGSET`) === 'RESET' ? 0 : 1;
      const clock = named(`clock${cell}`, control(clockWire, 'CLKMUX'));
      const reset = named(`reset${cell}`, resetWire ? control(resetWire, 'LSRMUX') : "1'b0");
      const enablePin = this.signalOn(x, y, `CE${cell >> 1}`);
      const enable = { 0: "1'b0", 1: "1'b1", INV: `~${enablePin}` }[ofSlice(cell, 'CEMUX')] ?? enablePin;
      const data = ofSlice(cell, `REG${cell & 1}.SD`) === '0' ? pin('M', cell) : own(`F${cell}`);
      const events = `posedge ${clock}${setting(`${resetWire}.SRMODE`) === 'ASYNC' ? `, posedge ${reset}` : ''}`;
      this.statements.push(
        `reg ${state} = ${value}; always @(${events}) if (${reset}) ${state} <= ${value}; else if (${enable}) ${state} <= ${data};`,
      );
      assign(`Q${cell}`, state);
    }
  }

  addPad(port, pinName) {
    const { x, y, name, tiles } = this.chip.recordOf(this.chip.pinSites.get(pinName));
    const letter = name.at(-1);
    this.statements.push(`assign ${this.net(x, y, `JPADDI${letter}_PIO`)} = ${port};`);
    // Types share bits, so in one of a pad's tiles ecpunpack may name another.
    if (!tiles.some((tile) => /^(OUTPUT|BIDIR)/.test(this.settingOf(tile, `${name}.BASE_TYPE`)))) return;
    const [data, off] = ['O', 'T'].map((pin) => this.signalOn(x, y, `PADD${pin}${letter}_PIO`));
    this.statements.push(`assign ${port} = ${off} ? 1'bz : ${data};`);
  }
}

/** A module with the netlist's name and ports, from a build's `files`. */
export async function decodeBitstream(project, chip, { top, ports }, { bit, lpf }) {
  await run(ECPUNPACK, [bit, project.path('unpacked.config')]);
  const decoder = new Decoder(chip, project.read('unpacked.config'));
  for (const tile of decoder.config.lines.keys())
    if (chip.tiles[tile].type === 'PLC2') decoder.addLogicTile(tile);
  for (const [, port, pin] of project.read(lpf).matchAll(/LOCATE COMP "(.*)" SITE "(.*)"/g))
    decoder.addPad(port, pin);
  return `module ${top} (${ports.map(({ name, direction, bits }) => `${direction} [${bits.length - 1}:0] ${name}`)});
    // An unknown input that the table does not depend on must not make its output unknown.
    function lookup(input [15:0] t, input [3:0] i);
      begin
        t[7:0] = i[3] ? t[15:8] : t[7:0];
        t[3:0] = i[2] ? t[7:4] : t[3:0];
        t[1:0] = i[1] ? t[3:2] : t[1:0];
        lookup = i[0] ? t[1] : t[0];
      end
    endfunction
    wire ${[...decoder.nets]};
    ${decoder.statements.join('\n')}
  endmodule`;
}
