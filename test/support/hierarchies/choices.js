// Seeded choices for the generators of Verilog.
import { Random } from '../../../dist/src/base/random.js';

export class Choices {
  constructor(seed) {
    this.random = new Random(seed);
  }

  below = (limit) => this.random.below(limit);
  chance = (share) => this.random.next() < share;
  pick = (...items) => items[this.below(items.length)];
  list = (length, make) => Array.from({ length }, (_, index) => make(index));
  shuffled = (items) =>
    items
      .map((item) => [this.random.next(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
}
