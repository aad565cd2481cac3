// One ID type for each entity. They accept a plain number, as typed arrays give, but not each other.

type Id<Entity extends string> = number & { readonly entity?: Entity };

export type CellId = Id<'cell'>;
export type NetId = Id<'net'>;
export type ConnectionId = Id<'connection'>;
export type SiteId = Id<'site'>;
export type TileId = Id<'tile'>;
export type WireId = Id<'wire'>;
export type SwitchId = Id<'switch'>;

/** No entity, in any column of IDs. */
export const NONE = -1;

/** A column of IDs that starts empty. */
export function emptyIds(length: number): Int32Array {
  return new Int32Array(length).fill(NONE);
}
