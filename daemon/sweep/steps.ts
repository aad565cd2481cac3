// The steps of a sweep that take time, each of which runs in a thread of the pool.
import type { Diagnostic, Summary } from '../../protocol/messages.js';
import { DesignError } from '../../src/base/diagnostic.js';
import type { Monitor } from '../../src/base/monitor.js';
import type { DeviceSize } from '../../src/fabric/fabric.js';
import type { Artifacts } from '../../src/families/target.js';
import { type LayoutRecord, recordLayout } from '../../src/flow/record.js';
import { measureBaseline } from '../../src/flow/timing-repair.js';
import { packToFit } from '../compile/compile.js';
import { Compiler, type Request } from '../compile/compiler.js';
import { type CacheScopes, cacheScopesOf, writeOut } from '../compile/job.js';
import { mapOnly } from '../compile/map-only.js';
import { draw, type Drawing } from '../compile/reports/draw.js';
import { missedConstraints, round } from '../compile/reports/report.js';
import { architectureText } from '../project/devices.js';
import { Files, type FileTexts } from '../project/files.js';
import type { Settings } from '../project/settings.js';
import { decodeSpec, encodeSpec, type EncodedSpec } from './job-spec.js';
import { failedScore, type Score } from './score.js';
import { survey } from './survey.js';
import { attempt, prepareJob, readAttempt, adoptAttempt, type SeedTask } from './trial.js';

export interface StepContext {
  monitor: Monitor;
  signal: AbortSignal;
}

export interface Synthesis {
  /** For each variant, its brief, or else the errors that begin its diagnostics. */
  variants: { spec?: EncodedSpec; resources?: string[]; diagnostics: Diagnostic[] }[];
  inputs: FileTexts;
  elaborated: string[];
}

export interface Winner extends SeedTask {
  attempt: Uint8Array;
  reason: string;
  /** The settings of the later builds that should go on from it. */
  laterBuilds: Settings[];
  isDrawn: boolean;
}

export interface Finished {
  summary: Summary;
  artifacts: Artifacts;
  misses: Diagnostic[];
  record: LayoutRecord;
  laterBuilds: CacheScopes[];
  size?: DeviceSize;
  drawing?: Drawing;
}

/** Every variant sees the same text of each file, and a module goes to Yosys once for all of them. */
async function synthesize(
  order: { folder: string; variants: Settings[]; isClean: boolean },
  tools: StepContext,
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
            spec: encodeSpec({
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
function score(task: SeedTask & { attempt: Uint8Array }, { monitor }: StepContext): Score {
  const made = readAttempt(task.attempt);
  if ('faults' in made) return failedScore(made.faults, made.seconds);
  const prepared = prepareJob(task, monitor);
  const outcome = adoptAttempt(prepared, made, '');
  const { summary } = writeOut(outcome.job, outcome, { ...prepared, elaborated: [] });
  const { timing } = prepared.job.problem;
  return {
    status: timing.missed().length === 0 ? 'met' : 'missed',
    fmaxMHz: summary.fmaxMHz,
    criticalPathNs: round(Math.max(0, ...timing.period), 3),
    logicCells: Object.values(summary.utilization)[0].used,
    wires: made.switches.length,
    channelWidth: summary.channelWidth,
    initiationInterval: summary.initiationInterval,
    leastWidth: prepared.spec.settings.set.channelWidth === 'min' ? summary.channelWidth : undefined,
    seconds: made.seconds,
    reason: null,
    cost: timing.worstPeriodRatio * timing.longestBudget,
  };
}

function finish(winner: Winner, { monitor }: StepContext): Finished {
  const prepared = prepareJob(winner, monitor);
  const { target, identity, spec } = prepared;
  const made = readAttempt(winner.attempt);
  if ('faults' in made) throw new Error('A failed layout cannot win');
  const { job, ...outcome } = adoptAttempt(prepared, made, winner.reason);
  const { fabric } = job.problem;
  return {
    ...writeOut(job, outcome, { ...prepared, elaborated: [] }),
    misses: missedConstraints(job, outcome, false),
    record: recordLayout(job, { ...outcome, baseline: measureBaseline(job.problem, outcome.layout) }),
    laterBuilds: winner.laterBuilds.map((settings) => cacheScopesOf(settings, target, identity, fabric)),
    size: fabric.size,
    drawing: winner.isDrawn ? draw(job, outcome, spec.netlist.instances) : undefined,
  };
}

function layOut(task: SeedTask, { monitor }: StepContext): Uint8Array {
  const spec = decodeSpec(task.spec);
  return spec.isSurvey ? survey(spec, monitor) : attempt(prepareJob(task, monitor));
}

export const STEPS = { mapOnly, synthesize, layOut, judge: score, finish };
