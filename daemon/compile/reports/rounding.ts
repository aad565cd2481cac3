// How reports round their figures.

export const round = (value: number, digits: number): number =>
  Math.round(value * 10 ** digits) / 10 ** digits;
/** Rounded down, so that a figure never claims more than is there. */
export const floor = (value: number, digits: number): number =>
  Math.floor(value * 10 ** digits) / 10 ** digits;
export const megahertz = (period: number): number | null => (period > 0 ? floor(1000 / period, 2) : null);
/** A slack to the picosecond, or null if it is infinite. Without the margin, a slack of 0 could round to below 0. */
export const slackFigure = (slack: number): number | null =>
  Number.isFinite(slack) ? floor(slack + 1e-4, 3) : null;
