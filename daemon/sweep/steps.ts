// The steps of a sweep that take time, each of which runs in a thread of the pool.
import type { Diagnostic, Summary } from '../../protocol/messages.js';
import { DesignError } from '../../src/base/diagnostic.js';
import type { Monitor } from '../../src/base/monitor.js';
import type { Size } from '../../src/fabric/fabric.js';
import type { Artifacts } from '../../src/families/target.js';
import { type LayoutRecord, recordLayout } from '../../src/flow/record.js';
import { calibrate } from '../../src/flow/timing-repair.js';
import { packToFit } from '../compile/compile.js';
import { Compiler, type Request } from '../compile/compiler.js';
import { type Names, namesOf, writeOut } from '../compile/job.js';
import { mapOnly } from '../compile/map-only.js';
import { draw, type Drawing } from '../compile/reports/draw.js';
import { missedConstraints, round } from '../compile/reports/report.js';
import { architectureText } from '../project/devices.js';
import { Files, type FileTexts } from '../project/files.js';
import type { Settings } from '../project/settings.js';
import { openBrief, sealBrief, type SealedBrief } from './job-spec.js';
import { failedVerdict, type Verdict } from './score.js';
import { survey } from './survey.js';
import { attempt, benchFor, readAttempt, takeIn, type Task } from './trial.js';

export interface Tools {
  monitor: Monitor;
  signal: AbortSignal;
}

export interface Synthesis {
  /** For each variant, its brief, or else the errors that begin its diagnostics. */
  variants: { brief?: SealedBrief; resources?: string[]; diagnostics: Diagnostic[] }[];
  inputs: FileTexts;
  elaborated: string[];
}

export interface Winner extends Task {
  attempt: Uint8Array;
  reason: string;
  /** The settings of the later builds that should go on from it. */
  heirs: Settings[];
  isDrawn: boolean;
}

export interface Finished {
  summary: Summary;
  artifacts: Artifacts;
  misses: Diagnostic[];
  record: LayoutRecord;
  heirs: Names[];
  size?: Size;
  drawing?: Drawing;
}

/** Every variant sees the same text of each file, and a module goes to Yosys once for all of them. */
async function synthesize(
  order: { folder: string; variants: Settings[]; isClean: boolean },
  tools: Tools,
): Promise<Synthesis> {
  const { folder, isClean } = order;
  const compiler = new Compiler();
  const synthesis: Synthesis = { variants: [], inputs: {}, elaborated: [] };
  try {
    for (const settings of order.variants) {
      const files = new Files(folder, synthesis.inputs, settings.include);
      const warnings: Request['warnings'] = [];
      const request = { ...tools, folder, settings, files, isClean, warnings };
      const variant = await compiler
        .withNetlist(request, async (context, netlist, synth) => {
          const packing = packToFit(context, netlist);
          warnings.push(...packing.warnings);
          synthesis.elaborated.push(...context.session.elaborated);
          return {
            brief: sealBrief({
              settings,
              netlist,
              constraints: context.constraints,
              synth,
              architecture: architectureText(settings, files),
            }),
            resources: packing.fabric.sites.types.map(({ key }) => key),
            diagnostics: warnings,
          };
        })
        .catch((thrown: unknown) => {
          if (!(thrown instanceof DesignError)) throw thrown;
          return { diagnostics: [...thrown.diagnostics, ...warnings] };
        });
      synthesis.variants.push(variant);
      synthesis.inputs = { ...synthesis.inputs, ...files.seen };
    }
  } finally {
    await compiler.close();
  }
  return synthesis;
}

/** Throws unless the attempt passes the checker. */
function judge(task: Task & { attempt: Uint8Array }, { monitor }: Tools): Verdict {
  const made = readAttempt(task.attempt);
  if ('faults' in made) return failedVerdict(made.faults, made.seconds);
  const bench = benchFor(task, monitor);
  const outcome = takeIn(bench, made, '');
  const { summary } = writeOut(outcome.job, outcome, { ...bench, elaborated: [] });
  const { timing } = bench.job.problem;
  return {
    status: timing.missed().length === 0 ? 'met' : 'missed',
    fmaxMHz: summary.fmaxMHz,
    criticalPathNs: round(Math.max(0, ...timing.period), 3),
    logicCells: Object.values(summary.utilization)[0].used,
    wires: made.switches.length,
    channelWidth: summary.channelWidth,
    initiationInterval: summary.initiationInterval,
    leastWidth: bench.brief.settings.set.channelWidth === 'min' ? summary.channelWidth : undefined,
    seconds: made.seconds,
    reason: null,
    cost: timing.pressure * timing.longestBudget,
  };
}

function finish(winner: Winner, { monitor }: Tools): Finished {
  const bench = benchFor(winner, monitor);
  const { target, identity, brief } = bench;
  const made = readAttempt(winner.attempt);
  if ('faults' in made) throw new Error('A failed layout cannot win');
  const { job, ...outcome } = takeIn(bench, made, winner.reason);
  const { fabric } = job.problem;
  return {
    ...writeOut(job, outcome, { ...bench, elaborated: [] }),
    misses: missedConstraints(job, outcome, false),
    record: recordLayout(job, { ...outcome, yardstick: calibrate(job.problem, outcome.layout) }),
    heirs: winner.heirs.map((settings) => namesOf(settings, target, identity, fabric)),
    size: fabric.size,
    drawing: winner.isDrawn ? draw(job, outcome, brief.netlist.instances) : undefined,
  };
}

function layOut(task: Task, { monitor }: Tools): Uint8Array {
  const brief = openBrief(task.brief);
  return brief.isSurvey ? survey(brief, monitor) : attempt(benchFor(task, monitor));
}

export const STEPS = { mapOnly, synthesize, layOut, judge, finish };
