// `refit init`: writes the refit.json that a folder's files suggest.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { type Diagnostic, fail, listSome, warning } from '../../../src/base/diagnostic.js';
import { kindOf } from '../../../src/research/fabric-settings.js';
import { replaceFiles } from '../output-files.js';
import { loadChip } from '../parts.js';
import { type Flags, parseSettings, SETTINGS_FILE, settingsJsonSchema } from '../settings.js';
import { BOARDS } from './boards.js';
import { findDesign } from './design.js';
import { findPart } from './part.js';
import { survey } from './survey.js';

const SCHEMA_FILE = '.refit/schema.json';

export function init(
  folder: string,
  { board, force, ...flags }: Flags,
): { text: string; warnings: Diagnostic[] } {
  const file = path.join(folder, SETTINGS_FILE);
  if (existsSync(file) && !force)
    fail('usage', `There is a ${SETTINGS_FILE} already.`, { hint: '--force replaces it.' });
  const preset = board === undefined ? undefined : BOARDS[String(board)];
  const given = { ...preset, ...flags };
  const parsed = parseSettings(given, undefined);
  if (kindOf(parsed.device) !== 'ice40')
    fail('usage', 'refit init is for iCE40 parts.', {
      hint: `For ${parsed.device}, a ${SETTINGS_FILE} needs only "files" and "device".`,
    });
  const found = survey(folder);
  const pins = given.device ? loadChip(parsed.device, parsed.package).pinSites : undefined;
  const design = findDesign(found, parsed, (pin) => pins?.has(pin.toUpperCase()) ?? true);
  const { isGuess, ...part } = findPart(design, found.scripts, {
    device: given.device && parsed.device,
    package: parsed.package,
  });

  const { top, pcf, include, rivals } = design;
  // Where the scripts build several designs, only the commands that name this one count.
  const commands = found.scripts.split('\n').filter((line) => /synth_ice40|nextpnr/.test(line));
  const named = commands.filter((line) => line.includes(top) || line.includes(pcf ?? top));
  const scripts = commands.length > 2 ? named.join('\n') : found.scripts;
  const options = {
    dsp: / -dsp\b/,
    spram: / -spram\b/,
    ignoreLoops: /--ignore-loops/,
    allowUnconstrained: /--pcf-allow-unconstrained/,
    allowTimingFailure: /--timing-allow-fail/,
  };
  const set = Object.entries(options).flatMap(([key, pattern]): [string, boolean][] =>
    pattern.test(scripts) ? [[key, true]] : [],
  );
  if (/(?:icepack|ICEPACK[)}]?)(?: +[^\s;&|]+)* +-[a-z]*s[a-z]*(?!\S)/.test(found.scripts))
    set.push(['flashSleep', false]);
  const settings = {
    $schema: SCHEMA_FILE,
    files: design.files,
    include: include.length > 0 ? include : undefined,
    top,
    ...part,
    pcf,
    freq: parsed.freq ?? (Number(/--freq[ =]([\d.]+)/.exec(scripts)?.[1]) || undefined),
    set: set.length > 0 ? Object.fromEntries(set) : undefined,
  };
  const text = `${JSON.stringify(settings, null, 2)}\n`;
  replaceFiles(
    [
      { suffix: 'schema', file: path.join(folder, SCHEMA_FILE), contents: settingsJsonSchema() },
      { suffix: 'settings', file, contents: text },
    ],
    {},
  );
  const doubts = [
    rivals.length > 0 && `${listSome(rivals)} could be the top too; choose with --top.`,
    pcf === undefined && `No pin file names the ports of ${top}; give one with --pcf.`,
    isGuess &&
      `Nothing here names the part, so the ${part.device} is a guess; choose with --board or --device.`,
  ];
  return { text, warnings: doubts.flatMap((doubt) => (doubt ? warning('usage', doubt) : [])) };
}
