// Writes a bitstream as the JTAG commands that load it, in Serial Vector Format.
import { range } from '../../base/arrays.js';

const ROW_BYTES = 1000;
const LINE_BYTES = 40;
/** More than a row's text takes: its command, its digits and its line breaks. */
const MOST_ROW_TEXT = 2200;

const encoder = new TextEncoder();

const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, '0');
/** The two digits of each byte, as character codes. JTAG shifts the lowest bit first, so its bits are reversed. */
const DIGITS = encoder.encode(
  range(256)
    .map((byte) =>
      hex(
        range(8).reduce((bits, at) => bits * 2 + ((byte >> at) & 1), 0),
        2,
      ),
    )
    .join(''),
);
const LINE_BREAK = encoder.encode('\n\t\t\t');

const instruction = (code: number): string => `SIR\t8\tTDI  (${hex(code, 2)});\n`;
const data = (bits: number, digits: string): string => `SDR\t${bits}\tTDI  (${digits});\n`;
const expect = (value: number, mask: number): string =>
  `SDR\t32\tTDI  (00000000)\n\t\t\tTDO  (${hex(value, 8)})\n\t\t\tMASK (${hex(mask, 8)});\n`;
const wait = (seconds: string, clocks = 2): string => `RUNTEST\tIDLE\t${clocks} TCK\t${seconds} SEC;\n`;

/** Writes a row's command at `start`, and gives its end. The last byte comes first, on the line that may be short. */
function writeRow(text: Uint8Array, start: number, row: Uint8Array): number {
  const [before, after] = data(row.length * 8, '@').split('@');
  let end = start + encoder.encodeInto(before, text.subarray(start)).written;
  for (let at = row.length - 1; at >= 0; at--) {
    text[end++] = DIGITS[row[at] * 2];
    text[end++] = DIGITS[row[at] * 2 + 1];
    if (at === 0 || at % LINE_BYTES !== 0) continue;
    text.set(LINE_BREAK, end);
    end += LINE_BREAK.length;
  }
  return end + encoder.encodeInto(after, text.subarray(end)).written;
}

/** The bitstream must ask for no mode or clock of the flash, which the chip refuses over JTAG. */
export function writeSvf(bitstream: Uint8Array, idCode: number, userCode: number): Uint8Array {
  const head = [
    `HDR\t0;\nHIR\t0;\nTDR\t0;\nTIR\t0;\nENDDR\tDRPAUSE;\nENDIR\tIRPAUSE;\nSTATE\tIDLE;`,
    instruction(0xe0) + expect(idCode, 0xffffffff),
    // The pads are held, and the configuration is opened and erased.
    instruction(0x1c) + data(510, `3${'F'.repeat(79)}\n\t\t\t\t${'F'.repeat(48)}`),
    instruction(0xc6) + data(8, '00') + wait('1.00E-02'),
    instruction(0x0e) + data(8, '01') + wait('1.00E-02'),
    instruction(0x3c) + expect(0, 0xb000),
    instruction(0x46) + data(8, '01') + wait('1.00E-02'),
    instruction(0x7a) + wait('1.00E-02'),
  ].join('\n');
  const tail = [
    '',
    instruction(0xff) + wait('1.00E-02', 100),
    instruction(0xc0) + wait('1.00E-03') + expect(userCode, 0xffffffff),
    instruction(0x26) + wait('2.00E-01'),
    instruction(0xff) + wait('1.00E-03'),
    // The status must show DONE, and no failure.
    instruction(0x3c) + expect(0x100, 0x2100),
  ].join('\n');
  const text = new Uint8Array(
    head.length + Math.ceil(bitstream.length / ROW_BYTES) * MOST_ROW_TEXT + tail.length,
  );
  let end = encoder.encodeInto(head, text).written;
  for (let at = 0; at < bitstream.length; at += ROW_BYTES)
    end = writeRow(text, end, bitstream.subarray(at, at + ROW_BYTES));
  return text.subarray(0, end + encoder.encodeInto(tail, text.subarray(end)).written);
}
