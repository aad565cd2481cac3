// The steps of a sweep that take time, each of which runs in a thread of the pool.
import type { Diagnostic, Summary } from '../../protocol/messages.js';
import type { Monitor } from '../../src/base/monitor.js';
import type { DeviceSize } from '../../src/fabric/fabric.js';
import type { Artifacts } from '../../src/families/target.js';
import { recordLayout } from '../../src/flow/record-layout.js';
import type { LayoutRecord } from '../../src/flow/record.js';
import { measureBaseline } from '../../src/flow/timing-repair.js';
import { type CacheScopes, cacheScopesOf } from '../compile/checkpoint.js';
import type { Compilation, CompileRequest } from '../compile/compilation.js';
import { pack } from '../compile/compile.js';
import { Compiler } from '../compile/compiler.js';
import { designErrorsOf } from '../compile/explain.js';
import { type BareLayout, bareLayoutOf, isReportable } from '../compile/last-build.js';
import { mapOnly } from '../compile/map-only.js';
import { CheckedLayout } from '../compile/outputs.js';
import { draw, type Drawing } from '../compile/reports/draw.js';
import { missedConstraints } from '../compile/reports/misses.js';
import { type Provenance, provenanceOf } from '../compile/reports/report.js';
import { round } from '../compile/reports/rounding.js';
import { worstSlack } from '../compile/reports/timing-figures.js';
import { synthesize, withFlatFallback } from '../compile/synth/synthesize.js';
import { deviceTextOf } from '../project/devices.js';
import type { FileTexts } from '../project/files.js';
import type { Settings } from '../project/settings-schema.js';
import { type EncodedSpec, encodeSpec } from '../compile/job-spec.js';
import { failedScore, type Score } from './score.js';
import { adoptAttempt, attempt, type PreparedJobs, readAttempt, type SeedTask } from './trial.js';

export interface StepContext {
  monitor: Monitor;
  signal: AbortSignal;
  jobs: PreparedJobs;
}

export interface Synthesis {
  /** For each variant, its job spec and diagnostics. If it has no spec, the diagnostics begin with the errors. */
  variants: {
    spec?: EncodedSpec;
    resources?: string[];
    provenance?: Provenance;
    diagnostics: Diagnostic[];
  }[];
  inputs: FileTexts;
  elaborated: string[];
}

export interface Winner extends SeedTask {
  attempt: Uint8Array;
  reason: string;
  provenance?: Provenance;
  /** The settings of the later builds that should start from this layout. */
  laterBuilds: Settings[];
  isDrawn: boolean;
  hasSdf: boolean;
}

export interface Finished {
  summary: Summary;
  artifacts: Artifacts;
  misses: Diagnostic[];
  record: LayoutRecord;
  /** The layout for `refit report`, if that can describe it. */
  lastBuild?: BareLayout;
  laterBuilds: CacheScopes[];
  size?: DeviceSize;
  drawing?: Drawing;
}

/** Synthesises every variant. All see the same text of each file, and a module goes to Yosys once for all of them. */
async function synthesizeVariants(
  { folder, variants, isClean }: { folder: string; variants: Settings[]; isClean: boolean },
  { monitor, signal }: StepContext,
): Promise<Synthesis> {
  const compiler = new Compiler();
  const synthesis: Synthesis = { variants: [], inputs: {}, elaborated: [] };
  async function specOf(
    compilation: Compilation,
  ): Promise<{ spec: EncodedSpec; resources: string[]; provenance: Provenance }> {
    const { settings, files, constraints, warnings } = compilation;
    return withFlatFallback(compilation, await synthesize(compilation), async ({ netlist, synth }) => {
      const packing = pack(compilation, netlist);
      warnings.push(...packing.warnings);
      synthesis.elaborated.push(...compilation.elaborated);
      return {
        spec: encodeSpec({
          settings,
          netlist,
          constraints,
          synth,
          architecture: deviceTextOf(settings, files),
        }),
        provenance: provenanceOf(settings, compilation.readers),
        resources: packing.fabric.sites.types.map(({ key }) => key),
      };
    });
  }
  try {
    for (const settings of variants) {
      const request: CompileRequest = {
        folder,
        settings,
        files: synthesis.inputs,
        isClean,
        purpose: 'build',
      };
      const { value, fault, warnings, inputs } = await compiler.run(request, { monitor, signal }, specOf);
      synthesis.variants.push({ ...value, diagnostics: [...designErrorsOf(fault), ...warnings] });
      synthesis.inputs = { ...synthesis.inputs, ...inputs };
    }
  } finally {
    await compiler.close();
  }
  return synthesis;
}

/** Scores a layout. Throws unless it passes the checker. */
function score(task: SeedTask & { attempt: Uint8Array }, { monitor, jobs }: StepContext): Score {
  const made = readAttempt(task.attempt);
  if ('faults' in made) return failedScore(made.faults, made.seconds);
  const prepared = jobs.prepare(task, monitor);
  const outcome = adoptAttempt(prepared, made, '');
  const summary = CheckedLayout.of(prepared.packing, outcome).summarize(prepared.identity, []);
  const { timing } = prepared.job;
  const isMet = timing.missed().length === 0;
  return {
    status: isMet ? 'met' : 'missed',
    slackNs: isMet ? undefined : worstSlack(timing),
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

function finish(winner: Winner, { monitor, jobs }: StepContext): Finished {
  const prepared = jobs.prepare(winner, monitor);
  const { target, identity, spec } = prepared;
  const made = readAttempt(winner.attempt);
  if ('faults' in made) throw new Error('A failed layout cannot win');
  const outcome = adoptAttempt(prepared, made, winner.reason);
  const { job } = outcome;
  const { fabric } = job;
  return {
    ...CheckedLayout.of(prepared.packing, outcome).write(
      { ...identity, ...winner.provenance },
      [],
      winner.hasSdf,
    ),
    misses: missedConstraints(job.timing, false),
    record: recordLayout(job, { ...outcome, baseline: measureBaseline(job, outcome.layout) }),
    lastBuild: isReportable(outcome) ? bareLayoutOf(outcome) : undefined,
    laterBuilds: winner.laterBuilds.map((settings) => cacheScopesOf(settings, target, identity, fabric)),
    size: target.isAutoSized ? fabric.size : undefined,
    drawing: winner.isDrawn ? draw({ job, outcome, netlist: spec.netlist }, ['layout']) : undefined,
  };
}

async function layOut(task: SeedTask, { monitor, jobs }: StepContext): Promise<Uint8Array> {
  const spec = jobs.specOf(task.spec);
  return spec.isSurvey
    ? (await import('./research/survey.js')).survey(spec, monitor)
    : attempt(jobs.prepare(task, monitor));
}

export const STEPS = {
  mapOnly: (request: CompileRequest, { monitor, signal }: StepContext) =>
    mapOnly(request, { monitor, signal }),
  synthesize: synthesizeVariants,
  layOut,
  score,
  finish,
};
