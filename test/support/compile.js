// Builds in this process, where the engine is already compiled. For tests that are not about the command.
import { Compiler } from '../../dist/daemon/compile/compiler.js';
import { Files } from '../../dist/daemon/project/files.js';
import { inFolder, replaceFiles } from '../../dist/daemon/project/output-files.js';
import { resolveSettings } from '../../dist/daemon/project/settings.js';
import { DesignError } from '../../dist/src/base/diagnostic.js';
import { unmonitored } from '../../dist/src/base/monitor.js';

/** What a Compiler is asked. `flags` are as in refit.json. */
export function requestOf(project, { clean = false, ...flags }) {
  const { folder } = project;
  const settings = resolveSettings(flags, project.read('refit.json'));
  return {
    folder,
    settings,
    files: new Files(folder, {}, settings.include),
    isClean: clean,
    monitor: unmonitored,
    signal: new AbortController().signal,
    warnings: [],
  };
}

/** The summary and artifacts, if it succeeds, and the diagnostics. */
export async function compileWith(compiler, project, flags) {
  const request = requestOf(project, flags);
  const { warnings } = request;
  try {
    const { summary, artifacts, keep } = await compiler.compile(request);
    return { ...summary, artifacts, keep, diagnostics: warnings };
  } catch (thrown) {
    if (!(thrown instanceof DesignError)) throw thrown;
    return { diagnostics: [...thrown.diagnostics, ...warnings] };
  }
}

/** Like `refit build`, it writes the files, and goes on from the cache alone. */
export async function buildHere(project, flags = {}) {
  const compiler = new Compiler();
  try {
    const { artifacts, keep, ...outcome } = await compileWith(compiler, project, flags);
    if (!artifacts) return outcome;
    keep();
    return {
      ...outcome,
      files: replaceFiles(inFolder(project.path('build'), outcome.top, artifacts, {}), {}),
    };
  } finally {
    await compiler.close();
  }
}

/** It must succeed. */
export async function builtHere(project, flags) {
  const outcome = await buildHere(project, flags);
  if (!outcome.files) throw new Error(JSON.stringify(outcome.diagnostics));
  return outcome;
}
