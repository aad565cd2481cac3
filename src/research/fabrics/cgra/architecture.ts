// The CGRA as the architecture of a target. The array is fixed, and the initiation interval grows instead.
import { fail, listSome, type SourceLocation } from '../../../base/diagnostic.js';
import type { Design } from '../../../design/design.js';
import { leastFactor } from '../../base/longest-paths.js';
import { describeOperation, type Kernel } from '../../kernel/kernel.js';
import { UNIT_KINDS, unitFor, type UnitKind } from '../../kernel/opcodes.js';
import type { FabricSettings } from '../../settings.js';
import { MOST_LATENCY, type WordArchitecture } from '../word/architecture.js';
import { checkLatencies } from '../word/target.js';
import { buildCgra, type Cgra } from './chip.js';
import { patchSchedule } from './patch.js';
import { dependencesOf } from './timetable.js';

const USUAL_TRACKS = 16;
const MOST_TRACKS = 64;
/** The most sites of one type in a cluster, over all phases. */
const MOST_SLOTS = 255;
/** How many initiation intervals are tried. After the first few, each is longer by the factor GROWTH. */
const TRIES = 10;
const GROWTH = 1.12;

/** A lower bound on the initiation interval, with its cause. */
interface Bound {
  phases: number;
  cause: string;
  source?: SourceLocation;
}

function resourceBounds({ operations, memories }: Kernel, { units }: Cgra, clusters: number): Bound[] {
  const boundOf = (what: string, own: typeof operations, available: number): Bound => ({
    phases: own.length === 0 ? 1 : Math.ceil(own.length / available),
    cause: `${own.length} ${what} share ${available} unit${available === 1 ? '' : 's'}`,
    source: own.at(-1)?.source,
  });
  const on = (...kinds: UnitKind[]): typeof operations =>
    operations.filter(({ opcode }) => kinds.includes(unitFor(opcode)));
  if (memories.length > clusters * units.ram)
    fail(
      'does-not-fit',
      `The design needs ${memories.length} RAMs, and the array has ${clusters * units.ram}.`,
      { ...memories.at(-1)!.source, hint: 'Set more columns, rows or rams.' },
    );
  return [
    boundOf('operations', on('alu'), clusters * units.alu),
    boundOf('operations', on('alu', 'multiplier'), clusters * (units.alu + units.multiplier)),
    boundOf('constants', on('register'), clusters * units.register),
    ...(['input', 'output'] as const).map((kind) => boundOf(`${kind}s`, on(kind), clusters * units[kind])),
    ...memories.map(({ name }, number) =>
      boundOf(
        `accesses of ${name}`,
        on('ram').filter(({ argument }) => argument === number),
        1,
      ),
    ),
  ];
}

function recurrenceBound({ operations }: Kernel, design: Design): Bound {
  const dependences = dependencesOf(design);
  const { factor, cycle } = leastFactor(operations.length, dependences);
  const members = cycle.map((at) => operations[dependences[at].from]);
  return {
    phases: factor,
    cause: `a recurrence runs through ${listSome(members.map(describeOperation))}`,
    source: members[0]?.source,
  };
}

export function cgraArchitecture(settings: FabricSettings): WordArchitecture {
  const {
    columns = 4,
    rows = 4,
    channelWidth = USUAL_TRACKS,
    wordBits = 32,
    memoryWords = 1024,
    contexts = 48,
  } = settings;
  const {
    alus = 4,
    multipliers = 0,
    rams = 2,
    constants = 4,
    streams = 4,
    delayRegisters = 8,
    interconnect = 'dynamic',
  } = settings;
  const units = {
    alu: alus,
    multiplier: multipliers,
    ram: rams,
    register: constants,
    input: streams,
    output: streams,
  };
  const cgra = { units, delayRegisters, interconnect };
  const mostPhases = Math.min(
    contexts,
    Math.floor(MOST_SLOTS / Math.max(alus + multipliers, ...UNIT_KINDS.map((kind) => units[kind]))),
  );
  return {
    format: { wordBits, memoryWords },
    isScheduled: true,
    placer: 'spr',
    router: 'quickroute',
    patcher: patchSchedule,
    channelWidth: channelWidth === 'auto' ? USUAL_TRACKS : channelWidth,
    // Placing does not look at the tracks.
    widths: { step: 1, sample: typeof channelWidth === 'number' ? channelWidth : 2, most: MOST_TRACKS },
    growsForWires: true,
    arraysFor(design, kernel) {
      const bounds = [...resourceBounds(kernel, cgra, columns * rows), recurrenceBound(kernel, design)];
      const { phases: leastPhases, cause, source } = bounds.reduce((a, b) => (b.phases > a.phases ? b : a));
      if (leastPhases > mostPhases)
        fail(
          'does-not-fit',
          `An iteration needs ${leastPhases} cycles, since ${cause}, and the array has ${mostPhases} contexts.`,
          { ...source, hint: 'Set more contexts, columns or rows.' },
        );
      checkLatencies(kernel, MOST_LATENCY, leastPhases);
      const intervals = Array.from({ length: TRIES }, (_, at) =>
        Math.min(mostPhases, Math.max(leastPhases + at, Math.floor(leastPhases * GROWTH ** (at - 3)))),
      );
      return [...new Set(intervals)].map((phases) => ({ columns, rows, phases, leastPhases }));
    },
    // The previous interval is not kept once the design's lower bound has fallen below what it was.
    serves: ({ phases = 0, leastPhases = 0 }, least) =>
      phases >= least.phases! && leastPhases <= least.phases!,
    estimateWidth: () => 4,
    build: (size) => buildCgra(cgra, size),
  };
}
