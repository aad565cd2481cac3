// Decodes a text file however it was saved.

function encodingOf(bytes: Uint8Array): string {
  // Source text starts with ASCII, so even without a byte-order mark UTF-16 shows in the first two bytes.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return 'utf-16be';
  return 'utf-8';
}

/** A byte of a file that is not Unicode is held as this lone surrogate plus its value, so that no byte is lost. */
const RAW_BYTE_BASE = 0xdc00;
const RAW_BYTES = /[\udc80-\udcff]/gu;

/** The text without a byte-order mark or an end-of-file mark, and with plain newlines. */
export function decodeText(bytes: Uint8Array): string {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    const units = Uint16Array.from(bytes, (byte) => (byte < 0x80 ? byte : RAW_BYTE_BASE + byte));
    text = '';
    for (let at = 0; at < units.length; at += 8192)
      text += String.fromCharCode(...units.subarray(at, at + 8192));
  }
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  return text.includes('\r') ? text.replace(/\r*\n|\r/g, '\n') : text;
}

/** Replaces each byte that `decodeText` could not decode. */
export const replaceRawBytes = (text: string, replacement: (byte: number) => string): string =>
  text.isWellFormed()
    ? text
    : text.replace(RAW_BYTES, (raw) => replacement(raw.charCodeAt(0) - RAW_BYTE_BASE));

/** Reads undecoded bytes as Latin-1, which is the likeliest meaning in a name or a message. */
export const readable = (text: string): string =>
  replaceRawBytes(text, (byte) => new TextDecoder('latin1').decode(Uint8Array.of(byte)));

/** The bytes that a decoded text came from, or their UTF-8 form. */
export function encodeText(text: string): Uint8Array {
  if (text.isWellFormed()) return new TextEncoder().encode(text);
  return Uint8Array.from({ length: text.length }, (_, at) => text.charCodeAt(at) & 0xff);
}

/** The offset at which each line starts. */
export function lineStartsOf(text: string): number[] {
  const starts = [0];
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) starts.push(end + 1);
  return starts;
}
