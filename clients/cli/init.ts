// `refit init`.
import { type Command, Option } from 'commander';
import type { Flags } from '../../daemon/project/settings.js';
import { fail } from '../../src/base/diagnostic.js';
import { BOARD_PRESETS } from '../../src/families/infos.js';
import { typed, withPinFileOptions } from './options.js';
import { asText, Terminal } from './terminal.js';

export function withInitOptions(command: Command): Command {
  return withPinFileOptions(command)
    .argument(
      '[words...]',
      'a makefile, its goal, a script or an Apio environment, and NAME=VALUE as for make',
    )
    .addOption(
      new Option('--board <name>', "take a board's part and clock").choices(Object.keys(BOARD_PRESETS)),
    )
    .option('--top <module>', 'the top module')
    .option('--device <part>', 'the part')
    .option('--package <name>', 'its package')
    .option('--speed <grade>', 'its speed grade, on an ECP5', typed)
    .option('--freq <MHz>', 'the frequency that every clock must reach', typed)
    .option('--force', 'replace the refit.json that is there');
}

/** The index that an answer stands for. A choice may have details in brackets after its name. */
export function choiceIn(answer: string, choices: string[]): number {
  if (/^\d*$/.test(answer)) return Number(answer || 1) - 1;
  const named = choices.filter((choice) => choice === answer || choice.startsWith(`${answer} (`));
  return named.length === 1 ? choices.indexOf(named[0]) : -1;
}

/** Asks until it gets a choice, by its number or its name. An empty answer takes the first. */
async function ask(question: string, choices: string[]): Promise<number> {
  const { createInterface } = await import('node:readline');
  const prompt = `${question} [1] `;
  process.stderr.write(
    `${choices.map((choice, at) => `  ${at + 1}. ${asText(choice)}\n`).join('')}${prompt}`,
  );
  const lines = createInterface({ input: process.stdin });
  try {
    for await (const answer of lines) {
      const index = choiceIn(answer.trim(), choices);
      if (choices[index] !== undefined) return index;
      process.stderr.write(`Give a number from 1 to ${choices.length}.\n${prompt}`);
    }
  } finally {
    lines.close();
  }
  process.stderr.write('\n');
  return fail('usage', 'There was no answer, so nothing is written.');
}

export async function initCommand(words: string[], flags: Flags): Promise<void> {
  const { init } = await import('../../daemon/project/init/init.js');
  const isInteractive = process.stdin.isTTY && process.stderr.isTTY;
  const { text, origins, warnings } = await init({
    folder: process.cwd(),
    flags,
    words,
    ask: isInteractive ? ask : undefined,
  });
  const width = Math.max(...origins.map(([key]) => key.length));
  const lines = [
    ...text.trimEnd().split('\n'),
    'Where each setting is from:',
    ...origins.map(([key, origin]) => `  ${key.padEnd(width)}  ${origin}`),
    'Wrote refit.json. Next: refit build, or refit watch.',
  ];
  process.stdout.write(`${lines.map(asText).join('\n')}\n`);
  for (const warning of warnings) new Terminal(process.stdout, process.stderr).showDiagnostic(warning);
}
