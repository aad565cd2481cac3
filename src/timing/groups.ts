// Path groups: the paths from one clock to another, or between a clock and the pads. Timing is reported by group.
import { NONE } from '../base/ids.js';
import { getOrMake, memoized } from '../base/maps.js';
import type { Side } from './rules.js';
import type { TimingSetup } from './setup.js';

export interface PathGroup {
  /** The name of its capturing clock, or else of its launching one, or else "pads". Several groups may share it. */
  readonly name: string;
  /** Either clock may be NONE. */
  readonly launch: Pick<Side, 'clock' | 'isPort'>;
  readonly capture: Pick<Side, 'clock' | 'isPort'>;
  /** Indices into the path graph's rules. */
  readonly rules: readonly number[];
}

export const groupsOf = memoized(({ paths, network }: TimingSetup): PathGroup[] => {
  const groups = new Map<string, PathGroup & { rules: number[] }>();
  paths.rules.forEach(({ launch, capture }, rule) => {
    const name = network.clocks[capture.clock === NONE ? launch.clock : capture.clock]?.name ?? 'pads';
    const key = `${launch.clock} ${launch.isPort} ${capture.clock} ${capture.isPort}`;
    getOrMake(groups, key, () => ({ name, launch, capture, rules: [] })).rules.push(rule);
  });
  return [...groups.values()];
});
