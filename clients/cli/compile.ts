// `refit build` and `refit watch`.
import path from 'node:path';
import type { Drawing } from '../../daemon/compile/reports/draw.js';
import { build, watch } from '../../daemon/daemon.js';
import { FAILED_REPORT, removeFailedFiles, removeIfPossible } from '../../daemon/watch/failed-files.js';
import type { HookOptions, RunOptions } from '../../daemon/watch/run-options.js';
import { replaceFiles } from '../../daemon/project/output-files.js';
import type { Flags } from '../../daemon/project/settings.js';
import type { Access } from '../../daemon/server/access.js';
import type { EarlyThread } from '../../daemon/worker/thread.js';
import {
  type MessageOf,
  PROTOCOL_VERSION as protocol,
  summaryOf,
  isOutcome,
  type Summary,
  type Verification,
} from '../../protocol/messages.js';
import { DesignError } from '../../src/base/diagnostic.js';
import { writeSvg } from '../picture/svg.js';
import { EXIT, statusOf, stopSignal } from './exit.js';
import { type GateOptions, applyGate } from './gate.js';
import { Programmer } from './programmer.js';
import { type Shown, Terminal } from './terminal.js';

interface Common {
  json?: boolean;
  clean?: boolean;
  svg?: string | true;
}

const failedPictureOf = (picture: string): string => path.resolve(picture.replace(/\.svg$/i, '.failed$&'));

/** One invocation of the command: where its messages go, and the run that its flags describe. */
class Call {
  readonly terminal: Terminal;
  readonly run: RunOptions;
  /** The exit status, if a picture could not be written. */
  status?: number;
  /** The latest outcome that has a layout. */
  private latest?: { summary: Summary; files?: Record<string, string> };
  private readonly isJson: boolean;

  constructor(
    files: string[],
    { json, clean, svg, ...flags }: Common & Flags,
    onResult?: (result: MessageOf<'result'>) => void,
  ) {
    // In `--svg top.v`, the flag has no value.
    const isSource = typeof svg === 'string' && !/\.svg$/i.test(svg);
    const sources = isSource ? [svg, ...files] : files;
    const picture = isSource ? true : svg;
    this.isJson = json === true;
    this.terminal = new Terminal(process.stdout, process.stderr, clean);
    this.run = {
      folder: process.cwd(),
      flags: sources.length > 0 ? { ...flags, files: sources } : flags,
      isClean: clean === true,
      signal: stopSignal(),
      onMessage: (message) => {
        this.show(message);
        if (!isOutcome(message)) return;
        const summary = summaryOf(message);
        if (summary) this.latest = { summary, files: message.files };
        if (message.type !== 'result') return;
        if (typeof picture === 'string') removeIfPossible(failedPictureOf(picture));
        onResult?.(message);
      },
      onSearch: (search) => this.show(search),
      onWarning: (warning) => this.terminal.showDiagnostic(warning),
      onDrawing:
        picture === undefined
          ? undefined
          : (drawing, isFailed) => this.writePicture(drawing, picture, isFailed),
    };
  }

  show(message: Shown): void {
    if (this.isJson) process.stdout.write(`${JSON.stringify(message)}\n`);
    else this.terminal.show(message);
  }

  private writePicture({ layout }: Drawing, name: string | true, isFailed = false): void {
    const { summary, files } = this.latest!;
    const file =
      name === true
        ? files?.[isFailed ? FAILED_REPORT : 'report.json']?.replace(/report\.json$/, 'svg')
        : isFailed
          ? failedPictureOf(name)
          : path.resolve(name);
    // The output folder cannot be written, and the failure has said so.
    if (file === undefined) return;
    try {
      replaceFiles([{ suffix: 'svg', file, contents: writeSvg(layout!, summary) }], {});
      if (isFailed && !this.isJson) this.terminal.showFile('Its picture', file);
    } catch (thrown) {
      if (!(thrown instanceof DesignError)) throw thrown;
      this.terminal.showDiagnostic(thrown.diagnostics[0]);
      this.status = statusOf(thrown.diagnostics);
    }
  }
}

export type BuildFlags = Common & GateOptions & { verify?: boolean } & Flags;

/** Runs a command with one outcome, and gives its exit status. `make` runs the build, or a sweep. */
export async function buildCommand(files: string[], options: BuildFlags, make = build): Promise<number> {
  const { minFmax, maxUtilization, github, summary, verify, ...rest } = options;
  const call = new Call(files, rest);
  const verifications: Verification[] = [];
  function onVerification(verification: Verification): void {
    verifications.push(verification);
    call.show(verification);
  }
  const outcome = await make(verify ? { ...call.run, onVerification } : call.run);
  if (!outcome) return EXIT.interrupted;
  // A sweep writes its own files, without the pipeline.
  if (make !== build && outcome.type === 'result')
    removeFailedFiles(path.dirname(outcome.files['report.json']), outcome.top, {});
  const gate = { minFmax, maxUtilization, github, summary, json: rest.json };
  const status = applyGate({ outcome, verifications }, gate, call.terminal, call.run.folder);
  return call.status ?? status;
}

export async function watchCommand(
  files: string[],
  options: Common & Access & HookOptions & { exec?: string } & Flags,
  thread?: EarlyThread,
): Promise<number> {
  const { exec, host, token, allowOrigin, before, beforeInput, test, testInput, testFirst, ...rest } =
    options;
  const call: Call = new Call(files, rest, (result) => programmer?.offer(result));
  const programmer = exec === undefined ? undefined : new Programmer(exec, call.run.onWarning);
  try {
    await watch({
      ...call.run,
      ...{ host, token, allowOrigin, thread },
      hooks: { before, beforeInput, test, testInput, testFirst },
      onHook: (message) => call.show(message),
      onListening: (message) => call.show(message),
      onVerification(verification) {
        if (verification.verdict === 'differs') programmer?.withdraw();
        call.show(verification);
      },
    });
    return EXIT.built;
  } catch (thrown) {
    if (!(thrown instanceof DesignError)) throw thrown;
    call.show({ type: 'failure', protocol, revision: 0, diagnostics: thrown.diagnostics });
    return statusOf(thrown.diagnostics);
  } finally {
    await programmer?.close();
  }
}
