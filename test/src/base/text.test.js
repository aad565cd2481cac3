import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseJson } from '../../../dist/src/base/json.js';
import { decodeText, encodeText, readable } from '../../../dist/src/base/text.js';
import { faultOf } from '../../support/flow.js';

fc.configureGlobal({ seed: 1 });

describe('text', () => {
  const text = '// café\nwire a;\n';
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  it.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16', utf16],
    ['big-endian UTF-16', Buffer.from(utf16).swap16()],
    ['UTF-16 without a mark', Buffer.from(text, 'utf16le')],
    ['Latin-1', Buffer.from(text, 'latin1')],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
  ])('reads %s like plain UTF-8', (_, bytes) => {
    expect(readable(decodeText(bytes))).toBe(text);
  });

  it('keeps every byte of a file that is not Unicode', () => {
    const bytes = Uint8Array.from([0x61, 0x61, 0xc2, 0xb0, 0x80, 0x9d, 0xff]);
    expect(encodeText(decodeText(bytes))).toEqual(bytes);
  });

  it.each([
    ['{\n  "a": 1,\n}', 3],
    ['{\n  "first": [1, 2, 3],\n  "second": oops,\n  "third": [4, 5, 6]\n}', 3],
    ['{\n  "a": [1,\n', 2],
  ])('malformed JSON %j is reported on line %i', (json, line) => {
    expect(faultOf(() => parseJson(json, 'a.json', 'usage'))).toMatchObject({ file: 'a.json', line });
  });
});
