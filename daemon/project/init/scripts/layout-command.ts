// Reads what a call of nextpnr says of a design.
import path from 'node:path';
import { INSTEAD_OF_SCRIPT } from '../../../../src/constraints/placement.js';
import { withValuesApart } from '../../../../src/families/command-words.js';
import type { FamilyInfo } from '../../../../src/families/info.js';
import { Findings, type Place } from './findings.js';

/** Flags for scripts that may hold constraints. */
const SCRIPT_FLAGS = ['pre-place', 'pre-route', 'post-route', 'run'];

export class LayoutCall extends Findings {
  /** The netlist that it reads, and the textual bitstream that it writes. */
  input?: string;
  output?: string;
  place!: Place;

  read(words: readonly string[], place: Place, { parts, pinFile, nextpnr }: FamilyInfo): this {
    this.place = place;
    const args = withValuesApart(words);
    const pinFiles: string[] = [];
    const switches: Record<string, [string, boolean] | undefined> = {
      [`--${pinFile}-allow-unconstrained`]: ['allowUnconstrained', true],
      '--timing-allow-fail': ['allowTimingFailure', true],
      '--ignore-loops': ['ignoreLoops', true],
      '--no-promote-globals': ['promoteGlobals', false],
    };
    args.forEach((word, at) => {
      if (!word.startsWith('--')) return;
      const [flag, value = ''] = [word.slice(2), args[at + 1]];
      if (Object.hasOwn(parts, flag)) this.set('device', flag, place);
      else if (switches[word]) this.set(`set.${switches[word][0]}`, switches[word][1], place);
      else if (flag === 'package') this.set('package', value.toLowerCase(), place);
      else if (flag === 'freq' || flag === 'speed') this.set(flag, Number(value) || value, place);
      else if (flag === pinFile) pinFiles.push(value);
      else if (flag === 'sdc') this.setPath(flag, value, place);
      else if (flag === 'pre-pack') this.addPath('prePack', value, place);
      else if (flag === 'json') this.input = path.resolve(place.cwd, value);
      else if (flag === nextpnr.output) this.output = path.resolve(place.cwd, value);
      else if (SCRIPT_FLAGS.includes(flag))
        this.warn(
          `The script of ${word} ${value} is not run, so any constraint in it is lost.`,
          place,
          flag === 'pre-place' ? INSTEAD_OF_SCRIPT : undefined,
        );
    });
    this.setPinFiles(pinFile, nextpnr.joinsPinFiles ? pinFiles : pinFiles.slice(-1), place);
    return this;
  }

  /** Where the script joins pin files into one, Refit takes those, so that it follows their edits. */
  private setPinFiles(key: string, names: string[], place: Place): void {
    const parts = names.flatMap((name) => this.disk.parts.get(path.resolve(place.cwd, name)) ?? name);
    if (parts.length === 1) this.setPath(key, parts[0], place);
    else for (const part of parts) this.addPath(key, part, place);
  }
}
