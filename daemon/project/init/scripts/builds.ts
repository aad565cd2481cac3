// Finds the builds that a project's Makefile and scripts describe, each from its sources to its bitstream.
import path from 'node:path';
import { DesignError, type Diagnostic, warning } from '../../../../src/base/diagnostic.js';
import { withValuesApart } from '../../../../src/families/command-words.js';
import type { ProjectReader } from '../../../../src/families/family.js';
import type { FamilyInfo } from '../../../../src/families/info.js';
import { familyOfFlags } from '../../../../src/families/infos.js';
import { namesIn } from '../../glob.js';
import { readApio } from './apio.js';
import { ScriptDisk } from './disk.js';
import { readFileList } from './file-list.js';
import { Findings } from './findings.js';
import { LayoutCall } from './layout-command.js';
import { defaultGoalsOf, followGoals, type MakeCall, openMakefile, shellWithMake } from './make.js';
import type { Command, Shell } from './shell.js';
import { Synthesis } from './yosys-command.js';

export interface Build {
  /** The goal, script or environment that makes it. */
  readonly name: string;
  /** Whether it is what the project builds when nothing else is asked for. */
  readonly isDefault: boolean;
  readonly findings: Findings;
  /** Whether it is seen to be for the family: it calls the family's tools, or names one of its boards. */
  readonly isForFamily: boolean;
}

/** What one goal or one script runs. */
interface Run extends Pick<Build, 'name' | 'isDefault'> {
  readonly syntheses: Synthesis[];
  readonly layouts: LayoutCall[];
  readonly others: Command[];
}

const MOST_GOALS = 300;
const programOf = ({ program }: Command): string => program.replace(/^yowasp-/, '');

class BuildFinder {
  readonly disk: ScriptDisk;
  private readonly runs: Run[] = [];

  constructor(
    folder: string,
    private readonly info: FamilyInfo,
    private readonly reader: ProjectReader,
    private readonly call: MakeCall,
  ) {
    this.disk = new ScriptDisk(folder);
  }

  /** `spareGoals` are tried if no other goal lays a design out, as where there are only pattern rules. */
  followMakefile(spareGoals: string[]): void {
    const makefile = openMakefile(this.call, this.disk);
    if (!makefile) return;
    for (const { name, source, isOptional } of makefile.missing)
      if (!isOptional)
        this.disk.warn(
          `There is no ${name}, so its settings are left out.`,
          source,
          'It may be in a submodule.',
        );
    const follow = (goal: string, isDefault = false): void =>
      this.follow(goal, isDefault, (shell) => followGoals(makefile, [goal], shell));
    const usual = this.call.goals.length > 0 ? this.call.goals : defaultGoalsOf(makefile);
    for (const goal of usual) follow(goal, true);
    const others = [...makefile.rules.keys()].filter(
      (goal) => !usual.includes(goal) && !/^\.[A-Z_]+$/.test(goal),
    );
    for (const goal of others.slice(0, MOST_GOALS)) follow(goal);
    if (!this.hasLayout) for (const goal of spareGoals.slice(0, MOST_GOALS)) follow(goal);
  }

  followScripts(names: string[]): void {
    const { disk, reader } = this;
    const { folder } = disk;
    for (const name of names.filter((each) => each.endsWith('.sh')))
      this.follow(name, false, (shell) => shell.runFile(path.join(folder, name), [], folder));
    if (this.runs.some(({ syntheses }) => syntheses.length > 0)) return;
    for (const name of names.filter((each) => each.endsWith('.ys'))) {
      const synthesis = new Synthesis(disk, reader).readScriptFile(name, {
        cwd: folder,
        source: { file: name, line: 1 },
      });
      if (synthesis.isForFamily)
        this.runs.push({ name, isDefault: false, syntheses: [synthesis], layouts: [], others: [] });
    }
  }

  /** Each layout with the synthesis before it, or if there is no layout, each synthesis alone. */
  builds(): Build[] {
    const syntheses = this.runs.flatMap((run) => run.syntheses);
    return this.runs.flatMap(({ name, isDefault, layouts, others, syntheses: own }) => {
      const buildOf = (synthesis?: Synthesis, layout?: LayoutCall): Build => {
        const findings = new Findings(this.disk).add(synthesis).add(layout);
        this.readLaterSteps(findings, layout?.output, others);
        return { name, isDefault, findings, isForFamily: (synthesis ?? layout) !== undefined };
      };
      if (!this.hasLayout)
        return own.length > 0 ? own.map((each) => buildOf(each)) : syntheses.length > 0 ? [] : [buildOf()];
      return layouts.map((layout) => {
        const writes = ({ outputs }: Synthesis): boolean => outputs.includes(layout.input!);
        const known = own.find(writes) ?? syntheses.find(writes);
        const build = buildOf(known ?? own.at(-1) ?? syntheses[0], layout);
        if (!known && own.length !== 1 && syntheses.length > 0)
          build.findings.warn(
            'No call of Yosys is seen to write the netlist that this command reads, so the sources are a guess.',
            layout.place,
          );
        return build;
      });
    });
  }

  private get hasLayout(): boolean {
    return this.runs.some(({ layouts }) => layouts.length > 0);
  }

  /** A script that a run writes may be replaced by the next, so each run's commands are read at once. */
  private follow(name: string, isDefault: boolean, start: (shell: Shell) => void): void {
    const { disk, info, reader } = this;
    const shell = shellWithMake(disk, this.call.variables);
    start(shell);
    const run: Run = { name, isDefault, syntheses: [], layouts: [], others: [] };
    for (const command of shell.commands) {
      const [program, { args }] = [programOf(command), command];
      const isDropIn =
        program === 'refit' &&
        args[0] === 'nextpnr' &&
        familyOfFlags((flag) => withValuesApart(args).includes(`--${flag}`)) === info;
      const flags =
        isDropIn || program.endsWith(info.nextpnr.program) ? args : reader.asNextpnr(program, args);
      const synthesis = program === 'yosys' ? new Synthesis(disk, reader).readCall(command) : undefined;
      if (synthesis?.isForFamily) run.syntheses.push(synthesis);
      else if (!flags) run.others.push(command);
      else if (!flags.includes('--gui')) run.layouts.push(new LayoutCall(disk).read(flags, command, info));
    }
    this.runs.push(run);
  }

  /** The commands after the layout. A goal that stops there has them from another goal that reads the same file. */
  private readLaterSteps(findings: Findings, output: string | undefined, own: Command[]): void {
    const reads = ({ args, cwd }: Command): boolean =>
      args.some((each) => path.resolve(cwd, each) === output);
    const all = [...new Set([...own, ...this.runs.flatMap(({ others }) => others.filter(reads))])];
    for (const command of all.toReversed()) {
      const { settings = {}, notice } = this.reader.readLaterStep(programOf(command), command.args) ?? {};
      for (const [key, value] of Object.entries(settings))
        if (key !== 'freq' || findings.get('freq') === undefined) findings.set(key, value, command);
      if (notice && own.includes(command)) findings.warn(notice, command);
    }
  }
}

/** The builds, those of the default goal first. `call` has the goals and variables that the user gave. */
export function findBuilds(
  folder: string,
  { info, reader, call }: { info: FamilyInfo; reader: ProjectReader; call: MakeCall },
): { builds: Build[]; warnings: Diagnostic[] } {
  const finder = new BuildFinder(folder, info, reader, call);
  const { disk } = finder;
  const names = namesIn(folder).sort();
  const builds: Build[] = [];
  try {
    const stems = names.flatMap((name) => /^(.+)\.s?v$/.exec(name)?.[1] ?? []);
    finder.followMakefile(stems.map((stem) => `${stem}.${info.bitstream}`));
    finder.followScripts(names);
    builds.push(
      ...readApio(disk, info, reader).map((each) => ({
        ...each,
        isForFamily: each.findings.settings.has('device'),
      })),
      ...finder.builds().filter(({ findings }) => findings.settings.size > 0),
    );
    for (const name of builds.length > 0 ? [] : names.filter((each) => each.endsWith('.f'))) {
      const findings = new Findings(disk);
      readFileList(findings, path.join(folder, name), folder);
      builds.push({ name, isDefault: false, findings, isForFamily: false });
    }
  } catch (thrown) {
    if (!(thrown instanceof DesignError)) throw thrown;
    const [{ message, file, line }] = thrown.diagnostics;
    disk.warnings.push(warning('limit', `The build scripts are left out. ${message}`, { file, line }));
  }
  // Many goals lead to the same build, as `all`, `prog` and the bitstream's own name do.
  const keyOf = ({ findings }: Build): string =>
    JSON.stringify([...findings.settings].map(([key, { value }]) => [key, value]).sort());
  const seen = new Set<string>();
  const isWanted = (build: Build): boolean =>
    call.goals.includes(build.name) || seen.size < seen.add(keyOf(build)).size;
  return { builds: builds.filter(isWanted), warnings: disk.warnings };
}
