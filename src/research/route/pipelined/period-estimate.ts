// Armada's price of delay (Eguro and Hauck). Registers move from one iteration to the next, so a stretch of wire
// between two is priced by its own share of the period, and not by what its connection's criticality was before.

const MOST_CRITICALITY = 0.99;

export interface PeriodEstimate {
  /** The period of the last analysis. */
  period: number;
  /** Searches run side by side, each assuming another criticality. */
  waves: number;
  /** Nanoseconds of logic that share a period with the first stretch, with one between registers, and with the last. */
  before: number;
  between: number;
  after: number;
}

/** What a nanosecond costs, against a wire's price. */
export function weightAt(criticality: number): number {
  const capped = Math.min(MOST_CRITICALITY, criticality);
  return capped / (1 - capped);
}

export const stretchCost = (wire: number, logic: number, period: number): number =>
  weightAt((wire + logic) / period) * wire;
