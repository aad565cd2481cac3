// A cache of what one compile computed, for the next few compiles. An entry that they do not use is dropped.

/** Compiles for which an unused entry is kept, so that undoing an edit finds it. */
const LIFETIME = 3;

export class Memo<Key, Value> {
  private readonly entries = new Map<Key, { value: Value; usedAt: number }>();
  private now = 0;

  get(key: Key): Value | undefined {
    const entry = this.entries.get(key);
    if (entry) entry.usedAt = this.now;
    return entry?.value;
  }

  set(key: Key, value: Value): void {
    this.entries.set(key, { value, usedAt: this.now });
  }

  /** The remembered value, unless there is none or `isCurrent` refuses it. */
  recall(key: Key, make: () => Value, isCurrent?: (value: Value) => boolean): Value {
    let value = this.get(key);
    if (value === undefined || isCurrent?.(value) === false) this.set(key, (value = make()));
    return value;
  }

  /** Drops expired entries. To be called once for each compile that gets as far as a netlist. */
  age(): void {
    this.now++;
    for (const [key, { usedAt }] of this.entries) if (usedAt + LIFETIME < this.now) this.entries.delete(key);
  }
}
