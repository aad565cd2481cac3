// `refit simulate`.
import type { Command } from 'commander';
import { csvField } from '../../words.js';
import { whole } from '../options.js';
import { asText } from '../terminal.js';

export function withSimulateOptions(command: Command): Command {
  return command
    .argument('<file.config>', 'what a build for rapid, cgra or a generated array wrote')
    .option('--input <file.csv>', 'a column for each input, and a row for each iteration')
    .option('--iterations <n>', 'how many to run (default: one for each row)', whole)
    .option('--signed', 'print words whose highest bit is set as negative numbers')
    .option('--json', 'print the outputs as JSON, with the memories and the cycles taken');
}

export async function simulateCommand(
  file: string,
  options: { input?: string; iterations?: number; signed?: boolean; json?: boolean },
): Promise<void> {
  const { simulateFile } = await import('../../../daemon/research/simulate.js');
  const { outputs, memories, cycles } = simulateFile(process.cwd(), file, options);
  process.stdout.on('error', () => process.exit());
  if (options.json)
    return console.log(
      JSON.stringify({
        outputs: Object.fromEntries(outputs),
        memories: Object.fromEntries(memories),
        cycles,
      }),
    );
  const columns = [...outputs.values()];
  const rows = (columns[0] ?? []).map((_, row) => columns.map((words) => words[row]).join());
  console.log([asText([...outputs.keys()].map(csvField).join()), ...rows].join('\n'));
}
