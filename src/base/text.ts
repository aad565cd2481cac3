// Decodes a text file however it was saved.

function encodingOf(bytes: Uint8Array): string {
  // Source text starts with ASCII, so even without a byte-order mark UTF-16 shows in the first two bytes.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return 'utf-16be';
  return 'utf-8';
}

/** The text without a byte-order mark or an end-of-file mark, and with plain newlines. */
export function decodeText(bytes: Uint8Array): string {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    // Only comments and strings can hold other than ASCII, and Latin-1 keeps each byte one character.
    text = new TextDecoder('latin1').decode(bytes);
  }
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  return text.includes('\r') ? text.replace(/\r*\n|\r/g, '\n') : text;
}
