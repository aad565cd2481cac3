import { describe, expect, it } from 'vitest';
import { parseMessage } from '../../dist/protocol/index.js';

describe('the protocol', () => {
  it('skips message types from a later release, and refuses another version', () => {
    expect(parseMessage('{"type":"novel","protocol":1}')).toBeUndefined();
    expect(() => parseMessage('{"type":"listening","protocol":2,"url":""}')).toThrow(/protocol 2/);
    expect(() => parseMessage('{"type":"listening","protocol":1}')).toThrow();
  });
});
