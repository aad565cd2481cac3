// Sorts the words of an SDC command into options and arguments.
import { type Call, quoted, textOf, type Value } from './tcl.js';

/** A command's options, as names between spaces. One that ends in `=` takes a value. */
export interface Syntax {
  readonly options?: string;
  /** Options that Refit accepts with a warning that they have no effect. */
  readonly ignored?: string;
  /** Whether an option may be given again, and the later one counts. */
  readonly takesLater?: boolean;
  /** The least and the most arguments. */
  readonly count: readonly [number, number];
}

/** Options that any command takes, and that change nothing. */
const HARMLESS = 'comment= quiet verbose';
/** Options that other tools have. Without one a command would mean something else, so the command is left out. */
const UNREAD = new Set(
  `filter regexp of_objects hsc leaf segments rise fall rise_through fall_through reference_pin allow_paths reset_path
  async_pins level_sensitive rise_clock fall_clock no_hierarchy`.split(/\s+/),
);
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
/** Ten seconds, in nanoseconds. */
const MOST_TIME = 1e10;

const namesIn = (list = ''): string[] => list.match(/\S+/g) ?? [];

export class Options {
  readonly arguments: Value[] = [];
  /** The options in the order given. A flag's value is empty. */
  readonly given: { name: string; value: Value }[] = [];

  constructor(
    readonly call: Call,
    syntax: Syntax,
  ) {
    const { values, name: command } = call;
    const ignored = namesIn(syntax.ignored);
    const known = [...namesIn(syntax.options), ...ignored, ...namesIn(HARMLESS)];
    for (let at = 0; at < values.length; at++) {
      const word = values[at];
      if (typeof word !== 'string' || !/^-[a-z]/i.test(word)) {
        this.arguments.push(word);
        continue;
      }
      call.spend(known.length + this.given.length);
      // As in other tools, an option may be cut short where that leaves no doubt.
      const exact = known.filter((each) => each.replace('=', '') === word.slice(1));
      if (exact.length === 0 && UNREAD.has(word.slice(1)))
        call.skip(`Refit does not read the option ${word} of ${command}.`);
      const [option, other] =
        exact.length > 0 ? exact : known.filter((each) => each.startsWith(word.slice(1)));
      if (option === undefined || other !== undefined)
        call.refuse(`${command} has no option ${quoted(word)}.`);
      const name = option.replace('=', '');
      const value = option.endsWith('=') ? (values[++at] ?? call.refuse(`-${name} needs a value.`)) : '';
      if (ignored.includes(option)) call.warn(`The option -${name} of ${command} is ignored.`);
      else if (!option.endsWith('=') || /^group$|^through$/.test(name) || !this.has(name))
        this.given.push({ name, value });
      else if (syntax.takesLater) {
        call.warn(`-${name} is given twice, and the later one counts.`);
        this.given.find((each) => each.name === name)!.value = value;
      } else call.refuse(`-${name} is given twice.`);
    }
    const [least, most] = syntax.count;
    if (this.arguments.length < least)
      call.refuse(`${command} needs ${least === 1 ? 'an argument' : `${least} arguments`}.`);
    if (this.arguments.length > most) this.refuseExtraWord(most);
  }

  /** A number too many most often follows a flag that was taken for an option with a value, as in `-max 1 -min 5`. */
  private refuseExtraWord(most: number): never {
    const numbers = this.arguments.filter((word) => typeof word === 'string' && NUMBER.test(word));
    const extra = numbers[1] ?? this.arguments[most];
    const ofNumbers =
      numbers.length > 1
        ? 'Flags such as -min, -max, -setup and -hold take no value. Write a line for each number.'
        : undefined;
    const hint = numbers.includes(extra) ? ofNumbers : 'Put a list of names in braces.';
    return this.call.refuse(`${this.call.name} has a word too many: ${quoted(extra)}.`, hint);
  }

  has(name: string): boolean {
    return this.value(name) !== undefined;
  }

  value(name: string): Value | undefined {
    return this.given.find((option) => option.name === name)?.value;
  }

  /** The one of these options that is given, if any is. */
  oneOf(...names: string[]): string | undefined {
    const [first, second] = names.filter((name) => this.has(name));
    return second === undefined ? first : this.call.refuse(`-${first} and -${second} do not go together.`);
  }

  /** A number, which may end in "ns". `what` names it in an error. */
  number(value: Value, what: string): number {
    const text = textOf(value).trim().replace(/ ?ns$/, '');
    if (NUMBER.test(text) && Math.abs(Number(text)) <= MOST_TIME) return Number(text);
    return this.call.refuse(`${what} must be a number, not ${quoted(value) || 'nothing'}.`);
  }

  wholeNumber(value: Value, what: string, least: number): number {
    const number = this.number(value, what);
    return Number.isInteger(number) && number >= least
      ? number
      : this.call.refuse(`${what} must be a whole number from ${least}.`);
  }

  /** Which of two checks or bounds are meant. With neither flag, both are. */
  either(first: string, second: string): [boolean, boolean] {
    return [this.has(first) || !this.has(second), this.has(second) || !this.has(first)];
  }
}
