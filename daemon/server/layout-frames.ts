// The frames that carry an encoded layout or delta: as one message, or in parts.
import { PROTOCOL_VERSION as protocol } from '../../protocol/messages.js';
import { type EncodedLayout, piecesOf } from '../compile/reports/encode-layout.js';
import { type Frame, FRAME_BYTES, framesOf } from './outbox.js';

export interface LayoutMessage {
  type: 'layout' | 'failedLayout' | 'layoutDelta';
  revision: number;
  body: EncodedLayout;
}

/** A message's frames. `pieces` are the JSON of its last field, `key`. */
function messageOf(fields: object, key: string, pieces: Iterable<Uint8Array>): Generator<Frame> {
  const start = `${JSON.stringify(fields).slice(0, -1)},"${key}":`;
  return framesOf([Buffer.from(start), ...pieces, Buffer.from('}')]);
}

/** A small layout is one message even `inParts`. */
export function* layoutFrames({ type, revision, body }: LayoutMessage, inParts: boolean): Generator<Frame> {
  const key = type === 'layoutDelta' ? 'delta' : 'layout';
  const { overview, runs } = body;
  if (!inParts || runs.reduce((sum, { bytes }) => sum + bytes.length, 0) <= FRAME_BYTES)
    return yield* messageOf({ type, protocol, revision }, key, piecesOf(body));
  const parts = runs.length;
  for (const [index, { table, bytes }] of runs.entries()) {
    const entries = [Buffer.from(`{"${table}":{`), bytes, Buffer.from('}}')];
    yield* messageOf({ type: 'layoutPart', protocol, revision, index, parts }, 'entries', entries);
  }
  yield* messageOf({ type, protocol, revision, parts }, key, piecesOf({ overview, runs: [] }));
}
