// Writes a configuration as the command stream that the chip loads, in the order that icepack uses.
import { ByteWriter } from '../../base/bytes.js';
import { type Bank, configurationBanks, ramBanks } from './banks.js';
import type { Configuration } from './configuration.js';

/** An empty comment, then the word on which the chip synchronises. */
const PREAMBLE = [0xff, 0x00, 0x00, 0xff, 0x7e, 0xaa, 0x99, 0x7e];
/** The high digit is the command and the low one its payload's length in bytes. */
const COMMAND = {
  act: 0x01,
  bank: 0x11,
  crc: 0x22,
  oscillator: 0x51,
  width: 0x62,
  height: 0x72,
  offset: 0x82,
  boot: 0x92,
};
const ACTION = { writeConfiguration: 1, writeRam: 3, resetCrc: 5, wakeUp: 6 };
const WARM_BOOT_ENABLED = 32;
/** The boot flag without which the chip puts the flash into deep sleep once it has read it. */
const NO_FLASH_SLEEP = 1;
/** Block RAM is written in pieces of this many rows. */
const RAM_ROWS = 128;

/** CRC-16-CCITT. */
const CRC_TABLE = new Uint16Array(256).map((_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0);
  return crc;
});

const crcAfter = (crc: number, byte: number): number => ((crc << 8) ^ CRC_TABLE[(crc >> 8) ^ byte]) & 0xffff;

class Stream {
  readonly bytes = new ByteWriter(1 << 18);
  crc = 0;

  byte(value: number): void {
    this.bytes.byte(value);
    this.crc = crcAfter(this.crc, value);
  }

  payload(command: number, value: number): void {
    for (let place = (command & 0xf) - 1; place >= 0; place--) this.byte((value >> (8 * place)) & 0xff);
  }

  command(command: number, value: number): void {
    this.byte(command);
    this.payload(command, value);
  }

  data(action: number, bytes: Uint8Array): void {
    this.command(COMMAND.act, action);
    let { crc } = this;
    for (let index = 0; index < bytes.length; index++) crc = crcAfter(crc, bytes[index]);
    this.crc = crc;
    this.bytes.bytes(bytes);
    this.byte(0);
    this.byte(0);
  }
}

function writeConfiguration(stream: Stream, banks: Bank[]): void {
  const isUneven = banks[0].height !== banks[1].height;
  stream.command(COMMAND.width, banks[0].width - 1);
  if (!isUneven) stream.command(COMMAND.height, banks[0].height);
  stream.command(COMMAND.offset, 0);
  banks.forEach(({ height, bytes }, index) => {
    if (isUneven) stream.command(COMMAND.height, height);
    stream.command(COMMAND.bank, index);
    stream.data(ACTION.writeConfiguration, bytes);
  });
}

function writeRams(stream: Stream, banks: Bank[]): void {
  if (banks[0].width === 0) return;
  const isUneven = banks[0].width !== banks[1].width;
  if (!isUneven) stream.command(COMMAND.width, banks[0].width - 1);
  stream.command(COMMAND.height, RAM_ROWS);
  banks.forEach(({ width, height, bytes }, index) => {
    stream.command(COMMAND.bank, index);
    for (let row = 0; row < height; row += RAM_ROWS) {
      stream.command(COMMAND.offset, row);
      if (isUneven) stream.command(COMMAND.width, width - 1);
      stream.data(ACTION.writeRam, bytes.subarray((row * width) / 8, ((row + RAM_ROWS) * width) / 8));
    }
  });
}

export function writeBin(configuration: Configuration, keepsFlashAwake = false): Uint8Array {
  const stream = new Stream();
  for (const byte of PREAMBLE) stream.byte(byte);
  stream.command(COMMAND.oscillator, 0);
  stream.command(COMMAND.act, ACTION.resetCrc);
  stream.crc = 0xffff;
  stream.command(COMMAND.boot, WARM_BOOT_ENABLED | (keepsFlashAwake ? NO_FLASH_SLEEP : 0));
  writeConfiguration(stream, configurationBanks(configuration));
  writeRams(stream, ramBanks(configuration));
  // The CRC covers its own command byte.
  stream.byte(COMMAND.crc);
  stream.payload(COMMAND.crc, stream.crc);
  stream.command(COMMAND.act, ACTION.wakeUp);
  stream.byte(0);
  return stream.bytes.finish();
}
