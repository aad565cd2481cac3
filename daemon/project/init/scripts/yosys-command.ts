// Reads what a call of Yosys, or a Yosys script, says of a design.
import path from 'node:path';
import { checkLimit } from '../../../../src/base/limits.js';
import type { ProjectReader } from '../../../../src/families/family.js';
import type { ScriptDisk } from './disk.js';
import { addDefine, addSources, isSourceName, readArguments } from './file-list.js';
import { Findings, type Place } from './findings.js';
import type { Command } from './shell.js';

/** The letters of Yosys's flags that take a value. */
const FLAG_WITH_VALUE = /^-[a-zA-Z]*?([pscfblLomDrewWxvEPB])(.*)$/s;
/** Commands that leave the design's behaviour as it is. */
const HARMLESS =
  /^(write_.*|opt.*|abc9?|stat|check|log|tee|show|echo|clean|proc|flatten|autoname|ls|cd|select|dump|logger|scratchpad|memory.*|fsm.*|wreduce|share|prep)$/;

export class Synthesis extends Findings {
  /** Whether it synthesises for the family. */
  isForFamily = false;
  /** The netlists that it writes. */
  readonly outputs: string[] = [];
  private depth = 0;

  constructor(
    disk: ScriptDisk,
    private readonly reader: ProjectReader,
  ) {
    super(disk);
  }

  /** Yosys reads the files of its command line, and then runs the scripts. */
  readCall({ args, cwd, source }: Command): this {
    const place = { cwd, source };
    const scripts: (() => void)[] = [];
    for (let at = 0; at < args.length; at++) {
      const [, flag, attached] = FLAG_WITH_VALUE.exec(args[at]) ?? [];
      const value = flag ? attached || (args[++at] ?? '') : args[at];
      if (flag === 'p') scripts.push(() => this.readScript(value, () => place));
      else if (flag === 's' || (!flag && value.endsWith('.ys')))
        scripts.push(() => this.readScriptFile(value, place));
      else if (flag === 'c')
        this.warn(`The Tcl script ${value} is not read.`, place, 'Check the settings against it.');
      else if (flag === 'f') this.readFlags(value.split(/\s+/).slice(1), place);
      else if (flag === 'D') addDefine(this, value, place);
      else if (flag === 'r') this.set('top', value, place);
      else if (flag === 'o') this.outputs.push(path.resolve(cwd, value));
      else if (!flag && !value.startsWith('-')) this.addSource(value, place);
    }
    for (const read of scripts) read();
    // Data files are looked for in the folder that Yosys runs in.
    if (cwd !== this.disk.folder) this.addPath('include', cwd, place);
    return this;
  }

  readScriptFile(name: string, { cwd, source }: Place): this {
    const file = path.resolve(cwd, name);
    const text = this.disk.read(file);
    checkLimit('nested build scripts', ++this.depth, source);
    if (text === undefined) this.warn(`There is no ${name}, so its settings are left out.`, { cwd, source });
    // The lines of a script that a Makefile writes are blamed on the command that runs it.
    else
      this.readScript(text, (line) => ({
        cwd,
        source: this.disk.isWritten(file) ? source : { file: this.disk.nameOf(file), line },
      }));
    this.depth--;
    return this;
  }

  private readScript(text: string, placeOf: (line: number) => Place): void {
    let [pending, start] = ['', 1];
    text.split('\n').forEach((line, at) => {
      pending += line.replace(/(^|\s)#.*/, '');
      if (pending.endsWith('\\')) return void (pending = `${pending.slice(0, -1)} `);
      for (const command of pending.match(/("[^"]*"|[^;])+/g) ?? []) {
        const [name, ...args] = command.match(/("[^"]*"|\S)+/g) ?? [];
        if (name) this.readCommand(name, args, placeOf(start));
      }
      [pending, start] = ['', at + 2];
    });
  }

  private readCommand(name: string, args: string[], place: Place): void {
    const after = (flag: string, offset = 1): string[] =>
      args.flatMap((each, at) => (each === flag ? (args[at + offset] ?? []) : []));
    const addParameters = (flag: string): void =>
      after(flag).forEach((each, at) => this.addValue('parameters', each, after(flag, 2)[at] ?? '', place));
    if (name === 'read' && args[0] === '-define')
      for (const each of args.slice(1)) addDefine(this, each, place);
    else if (name === 'read' && args[0] === '-incdir') this.addPath('include', args[1] ?? '', place);
    else if (/^(read|read_(verilog|rtlil|ilang)|verilog_defines|verilog_defaults)$/.test(name))
      this.readFlags(args, place);
    else if (name === 'read_slang') {
      const words = args.map((word) => ({ word: word.replace(/^"(.*)"$/, '$1'), placeOf: () => place }));
      readArguments(this, words, place.cwd);
    } else if (name === 'script') this.readScriptFile(args[0] ?? '', place);
    else if (name === 'chparam') this.setParameters(args, place, () => addParameters('-set'));
    else if (name === 'hierarchy' || this.reader.isSynthesis(name, args)) {
      for (const top of after('-top')) this.set('top', top, place);
      for (const folder of after('-libdir')) this.addPath('libraries', folder, place);
      addParameters('-chparam');
      for (const file of [...after('-json'), ...after('-blif')])
        this.outputs.push(path.resolve(place.cwd, file));
      if (name === 'hierarchy') return;
      this.isForFamily = true;
      this.setSynthesisFlags(args, this.reader, place);
    } else if (/^write_(json|blif)$/.test(name))
      this.outputs.push(path.resolve(place.cwd, args.at(-1) ?? ''));
    else if (!HARMLESS.test(name))
      this.warn(
        `Refit does not run the Yosys command ${name}.`,
        place,
        'Check that the design does not rely on it.',
      );
  }

  /** `chparam` ends in the module that it changes, which should turn out to be the top. */
  private setParameters(args: string[], place: Place, add: () => void): void {
    if (args.at(-3) !== '-set' && args.length > 0) this.set('parametersOf', args.at(-1), place);
    add();
  }

  /** The flags and files of `read_verilog` or `read_rtlil`. With `-lib` it reads only the ports of library cells. */
  private readFlags(args: string[], place: Place): void {
    for (let at = 0; at < args.length && !args.includes('-lib'); at++) {
      const [, flag, attached] = /^-([DI])(.*)$/s.exec(args[at]) ?? [];
      const value = flag ? attached || (args[++at] ?? '') : args[at].replace(/^"(.*)"$/, '$1');
      if (flag === 'D') addDefine(this, value, place);
      else if (flag === 'I') this.addPath('include', value, place);
      else if (value === '-setattr') at++;
      else if (!value.startsWith('-')) this.addSource(value, place);
    }
  }

  private addSource(name: string, place: Place): void {
    if (name.startsWith('+/')) return;
    // A Makefile may pass all of a rule's inputs, of which Yosys would refuse the others.
    if (isSourceName(name) || !/\.\w+$/.test(name)) addSources(this, name, place);
    else this.warn(`${name} is left out, since it is neither Verilog nor RTLIL.`, place);
  }
}
