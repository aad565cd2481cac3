// Reads Espresso's .pla format, as equivalent BLIF statements. Don't-care outputs are taken to be 0.
import { fail, type SourceLocation } from '../base/diagnostic.js';
import { checkLimit } from '../base/limits.js';
import { modulesOf, type Statement } from './read-blif.js';
import type { Module } from './read-json.js';

const refuse = (source: SourceLocation, message: string): never => fail('bad-netlist', message, source);

class PlaReader {
  isOver = false;
  private readonly commands = new Map<string, Statement>();
  private readonly rows: { text: string; source: SourceLocation }[] = [];
  private width = 0;

  readCommand(words: string[], source: SourceLocation): void {
    const [command, value = ''] = words;
    this.closeRow();
    if (command === '.e' || command === '.end') return void (this.isOver = true);
    if (/^\.(mv|kiss|pair|symbolic|symbolic-output|label)$/.test(command))
      fail('unsupported', `${command} is not supported: all inputs and outputs must be plain bits.`, source);
    // The phase only tells Espresso which polarity to minimise.
    if (!/^\.(i|o|p|ilb|ob|type|phase)$/.test(command))
      refuse(source, `Cannot read this ${command.slice(0, 40)} line.`);
    if (this.commands.has(command)) refuse(source, `${command} is given twice.`);
    if (command.length === 2 && (!/^\d+$/.test(value) || words.length > 2))
      refuse(source, `${command} needs one whole number.`);
    if (command === '.type' && !/^(fd?r?|d?r)$/.test(value))
      refuse(source, '.type must be f, fd, fr, fdr, r or dr.');
    if (command === '.i' || command === '.o')
      checkLimit('columns in a .pla file', (this.width += Number(value)), source);
    this.commands.set(command, { words, source, rows: [] });
  }

  /** A row may go on over several lines. */
  readRow(text: string, source: SourceLocation): void {
    if (!this.commands.has('.i') || !this.commands.has('.o'))
      refuse(source, 'Expected .i and .o before the first row.');
    const last = this.rows.at(-1);
    const goesOn = last && last.text.length < this.width;
    if (goesOn && last.text.length + text.length > this.width) this.closeRow();
    if (goesOn) last.text += text;
    else checkLimit('cells', this.rows.push({ text, source }), source);
    if (text.length > this.width) this.closeRow();
  }

  finish(model: string, end: SourceLocation): Statement[] {
    this.closeRow();
    const [inputs, outputs] = [this.namesOf('.i', '.ilb', end), this.namesOf('.o', '.ob', end)];
    const statement = (source: SourceLocation, ...words: string[]): Statement => ({
      words,
      source,
      rows: [],
    });
    const seen = new Set<string>();
    for (const { words, source } of [inputs, outputs])
      for (const name of words)
        if (seen.size === seen.add(name).size) refuse(source, `Two columns are called ${name.slice(0, 80)}.`);
    if (!this.isOver && this.rows.length < Number(this.commands.get('.p')?.words[1]))
      refuse(end, `The file ends after ${this.rows.length} of the rows that .p promises.`);

    const listsOnes = this.commands.get('.type')?.words[1].includes('f') ?? true;
    let literals = inputs.words.length * outputs.words.length;
    checkLimit('literals in a .pla file', literals, outputs.source);
    const covers = outputs.words.map((name) => statement(outputs.source, '.names', ...inputs.words, name));
    for (const { text, source } of this.rows) {
      const [pattern, values] = [
        text.slice(0, inputs.words.length).replaceAll('2', '-'),
        text.slice(inputs.words.length),
      ];
      const stray = /[^01-]/.exec(pattern) ?? /[^0-4~-]/.exec(values);
      if (stray)
        refuse(
          source,
          `A row has 0, 1 or - for each input, and also ~ for each output, but not ${stray[0]}.`,
        );
      for (const { index } of values.matchAll(listsOnes ? /[14]/g : /0/g)) {
        covers[index].rows.push(statement(source, pattern, listsOnes ? '1' : '0'));
        checkLimit('literals in a .pla file', (literals += pattern.length), source);
      }
    }
    for (const cover of covers)
      if (!listsOnes && cover.rows.length === 0)
        cover.rows.push(statement(cover.source, '-'.repeat(inputs.words.length), '1'));
    return [
      statement(inputs.source, '.model', model),
      statement(inputs.source, '.inputs', ...inputs.words),
      statement(outputs.source, '.outputs', ...outputs.words),
      ...covers,
    ];
  }

  private closeRow(): void {
    const last = this.rows.at(-1);
    if (last && last.text.length !== this.width)
      refuse(last.source, `This row has ${last.text.length} columns, and .i and .o make ${this.width}.`);
  }

  /** The names of the inputs or the outputs. Unnamed columns get zero-padded numbers, which sort in column order. */
  private namesOf(counter: string, namer: string, end: SourceLocation): Pick<Statement, 'words' | 'source'> {
    const { words, source } = this.commands.get(counter) ?? refuse(end, `This file has no ${counter} line.`);
    const [count, named] = [Number(words[1]), this.commands.get(namer)];
    if (named && named.words.length !== count + 1)
      refuse(named.source, `${namer} has ${named.words.length - 1} names, and ${counter} says ${count}.`);
    if (named) return { words: named.words.slice(1), source: named.source };
    const nameOf = (_: unknown, at: number): string =>
      counter[1] + String(at).padStart(String(count - 1).length, '0');
    return { words: Array.from({ length: count }, nameOf), source };
  }
}

export function readPla(text: string, file: string, model: string): Map<string, Module> {
  const reader = new PlaReader();
  const lines = text.trimEnd().split('\n');
  for (let index = 0; index < lines.length && !reader.isOver; index++) {
    const [line, source] = [lines[index].replace(/#.*/, '').trim(), { file, line: index + 1 }];
    if (line.startsWith('.')) reader.readCommand(line.split(/\s+/), source);
    else if (line !== '') reader.readRow(line.replace(/[\s|]/g, ''), source);
  }
  return modulesOf(reader.finish(model, { file, line: lines.length }), file);
}
