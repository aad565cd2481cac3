// `refit totem`.
import path from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Flags } from '../../../daemon/project/settings.js';
import type { GenerateOptions } from '../../../daemon/research/generate/circuits.js';
import type { Diagnostic } from '../../../protocol/messages.js';
import { fail } from '../../../src/base/diagnostic.js';
import { GENERATED_KINDS, type GeneratedKind, SEARCHES, SHARINGS } from '../../../src/research/names.js';
import { addSetting, type ExecutorFlags, executorOf, typed, whole, withExecutorOptions } from '../options.js';
import { asText, Terminal } from '../terminal.js';

type TotemOptions = Pick<GenerateOptions, 'sharing' | 'fixedPins' | 'search' | 'passes' | 'spare'> &
  ExecutorFlags & {
    kind: GeneratedKind;
    out: string;
    json?: boolean;
    seed?: unknown;
    mapper?: string;
    set?: Flags['set'];
  };

/** The options that only some kinds have. */
const OWN: Readonly<Record<GeneratedKind, readonly (keyof TotemOptions)[]>> = {
  array: ['sharing'],
  pla: ['fixedPins'],
  pal: ['fixedPins'],
  cpld: ['search', 'passes', 'spare', 'mapper', 'jobs', 'redis', 'patience'],
};

function percent(text: string): number {
  if (!/^\d{1,3}%?$/.test(text)) throw new InvalidArgumentError('Write a whole percentage from 0 to 999.');
  return parseInt(text);
}

export function withTotemOptions(command: Command): Command {
  return withExecutorOptions(command)
    .argument('<circuits...>', 'each a source file, or a folder with a refit.json')
    .addOption(
      new Option('--kind <kind>', 'a word-level array, or a chip of product terms')
        .choices(GENERATED_KINDS)
        .default('array'),
    )
    .option('--out <file.json>', 'the fabric file, for --device', 'totem.json')
    .addOption(
      new Option('--sharing <way>', 'array: how kernels share wires (default: greedy)').choices(SHARINGS),
    )
    .option('--fixed-pins', "pla, pal: keep every circuit's inputs and outputs in order")
    .addOption(
      new Option('--search <way>', 'cpld: how to look for the size of PLA (default: points)').choices(
        SEARCHES,
      ),
    )
    .option('--passes <n>', 'cpld: how often to search (default: 2)', whole)
    .option(
      '--spare <percent>',
      'cpld: more PLAs and pads than the largest circuit needs (default: 20)',
      percent,
    )
    .option('--mapper <name>', 'cpld: plamap, km-flow or km-enumerate (default: plamap)')
    .option('--seed <n>', 'the seed of the placement or the crossbar (default: 1)', typed)
    .option('--set <key=value>', "effort, wordBits, memoryWords or a PLA's size; may be repeated", addSetting)
    .option('--json', 'print the figures as JSON');
}

export async function totemCommand(sources: string[], options: TotemOptions): Promise<void> {
  const { kind, out, json, seed, mapper, set, sharing, fixedPins, search, passes, spare } = options;
  const stray = Object.values(OWN)
    .flat()
    .find((key) => options[key] !== undefined && !OWN[kind].includes(key));
  if (stray) fail('usage', `--${stray.replace(/[A-Z]/, '-$&').toLowerCase()} is not for --kind ${kind}.`);
  const { generate } = await import('../../../daemon/research/generate/generate.js');
  const terminal = new Terminal(process.stdout, process.stderr);
  const diagnostics: Diagnostic[] = [];
  const { file, figures, lines } = await generate(kind, out, {
    ...{ sharing, fixedPins, search, passes, spare },
    ...executorOf(options),
    folder: process.cwd(),
    sources,
    flags: { seed, mapper, set },
    onWarning: (warning) => (json ? diagnostics.push(warning) : terminal.showDiagnostic(warning)),
  });
  const told = [
    `${path.relative('.', file)} runs ${figures.circuits.join(', ')}.`,
    ...lines.map((line) => `  ${line}`),
  ];
  console.log(json ? JSON.stringify({ file, ...figures, diagnostics }) : told.map(asText).join('\n'));
}
