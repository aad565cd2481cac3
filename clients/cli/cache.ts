// `refit cache stats|prune|clear`.
import { type Command, Option } from 'commander';
import type { Flags } from '../../daemon/project/settings.js';
import { typed } from './options.js';
import { asText } from './terminal.js';

const megabytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(1)} MB`;
const KIND_NAMES: Record<string, string> = {
  yosys: 'elaborated modules',
  shapes: 'macros in the library',
  record: 'macro layouts',
  layout: 'whole layouts',
  attempt: 'layouts of sweeps',
};

export function withCacheOptions(command: Command): Command {
  return command
    .addArgument(
      command
        .createArgument('<action>', 'prune evicts the least recently used entries')
        .choices(['stats', 'prune', 'clear']),
    )
    .option('--cache <folder>', 'where the cache is (default: .refit)')
    .addOption(
      new Option('--megabytes <n>', 'the size to prune to (default: half the limit)').argParser(typed),
    )
    .option('--json', 'print the figures as JSON');
}

export async function cacheCommand(
  action: 'stats' | 'prune' | 'clear',
  { json, megabytes: size, ...flags }: Flags,
): Promise<void> {
  const { manageCache } = await import('../../daemon/project/manage-cache.js');
  const report = await manageCache(process.cwd(), flags, action, size);
  const { folder, bytes, limitBytes, removedBytes, kinds } = report;
  const lines = Object.entries(KIND_NAMES).map(([kind, name]) => {
    const { entries = 0, bytes: own = 0 } = kinds[kind] ?? {};
    return `${String(entries).padStart(7)} ${name.padEnd(22)} ${megabytes(own).padStart(9)}`;
  });
  const heading = `${asText(folder)}: ${megabytes(bytes)} of ${megabytes(limitBytes)}${action === 'stats' ? '' : `, after removing ${megabytes(removedBytes)}`}`;
  console.log(json ? JSON.stringify(report) : [heading, ...lines].join('\n'));
}
