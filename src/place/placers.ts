// The placers that `--placer` can name.
import { placeByFloorplan, suitsFloorplan } from '../floorplan/frontier.js';
import type { Job, Placed } from '../incremental/job.js';
import { placeFlat } from './flat.js';

export type Placer = (job: Job) => Placed;

const analytic: Placer = ({ problem }) => ({ sites: placeFlat(problem) });

/** Refit never fails a design that the flat placer can place. */
const frontier: Placer = (job) =>
  placeByFloorplan(job) ?? {
    ...analytic(job),
    note: 'its macros do not fit as rectangles, so it is placed flat',
  };

export const PLACERS: Readonly<Record<string, Placer>> = {
  auto: (job) => (suitsFloorplan(job) ? frontier : analytic)(job),
  analytic,
  frontier,
};
