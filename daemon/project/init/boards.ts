// The boards that `refit init --board` knows.

export const BOARDS: Readonly<Record<string, { device: string; package: string; freq: number }>> = {
  icestick: { device: 'hx1k', package: 'tq144', freq: 12 },
  icebreaker: { device: 'up5k', package: 'sg48', freq: 12 },
  'tinyfpga-bx': { device: 'lp8k', package: 'cm81', freq: 16 },
  upduino: { device: 'up5k', package: 'sg48', freq: 12 },
  'hx8k-breakout': { device: 'hx8k', package: 'ct256', freq: 12 },
};
