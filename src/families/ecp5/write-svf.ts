// Writes a bitstream as the JTAG commands that load it, in Serial Vector Format.
import { range } from '../../base/arrays.js';

const ROW_BYTES = 1000;
const LINE_DIGITS = 80;

const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, '0');
/** JTAG shifts the lowest bit first. */
const REVERSED = range(256).map((byte) =>
  hex(
    range(8).reduce((bits, at) => bits * 2 + ((byte >> at) & 1), 0),
    2,
  ),
);

const instruction = (code: number): string => `SIR\t8\tTDI  (${hex(code, 2)});\n`;
const data = (bits: number, digits: string): string => `SDR\t${bits}\tTDI  (${digits});\n`;
/** The first line is the short one. */
function wrapped(digits: string): string {
  const lines = [];
  for (let end = digits.length; end > 0; end -= LINE_DIGITS)
    lines.unshift(digits.slice(Math.max(0, end - LINE_DIGITS), end));
  return lines.join('\n\t\t\t');
}
const expect = (value: number, mask: number): string =>
  `SDR\t32\tTDI  (00000000)\n\t\t\tTDO  (${hex(value, 8)})\n\t\t\tMASK (${hex(mask, 8)});\n`;
const wait = (seconds: string, clocks = 2): string => `RUNTEST\tIDLE\t${clocks} TCK\t${seconds} SEC;\n`;

/** The bitstream must ask for no mode or clock of the flash, which the chip refuses over JTAG. */
export function writeSvf(bitstream: Uint8Array, idCode: number, userCode: number): string {
  let rows = '';
  for (let at = 0; at < bitstream.length; at += ROW_BYTES) {
    const row = Array.from(bitstream.subarray(at, at + ROW_BYTES), (byte) => REVERSED[byte]);
    rows += data(row.length * 8, wrapped(row.reverse().join('')));
  }
  return [
    `HDR\t0;\nHIR\t0;\nTDR\t0;\nTIR\t0;\nENDDR\tDRPAUSE;\nENDIR\tIRPAUSE;\nSTATE\tIDLE;`,
    instruction(0xe0) + expect(idCode, 0xffffffff),
    // The pads are held, and the configuration is opened and erased.
    instruction(0x1c) + data(510, `3${'F'.repeat(79)}\n\t\t\t\t${'F'.repeat(48)}`),
    instruction(0xc6) + data(8, '00') + wait('1.00E-02'),
    instruction(0x0e) + data(8, '01') + wait('1.00E-02'),
    instruction(0x3c) + expect(0, 0xb000),
    instruction(0x46) + data(8, '01') + wait('1.00E-02'),
    instruction(0x7a) + wait('1.00E-02') + rows,
    instruction(0xff) + wait('1.00E-02', 100),
    instruction(0xc0) + wait('1.00E-03') + expect(userCode, 0xffffffff),
    instruction(0x26) + wait('2.00E-01'),
    instruction(0xff) + wait('1.00E-03'),
    // The status must show DONE, and no failure.
    instruction(0x3c) + expect(0x100, 0x2100),
  ].join('\n');
}
