// `refit totem`: reads several circuits, and writes the file of one fabric that runs any of them.
import path from 'node:path';
import { fail } from '../../../src/base/diagnostic.js';
import { writeFabricFile } from '../../../src/research/fabric-file.js';
import { isFabricFile } from '../../../src/research/fabric-settings.js';
import type { GeneratedKind } from '../../../src/research/names.js';
import { readTextOrNull } from '../../project/files.js';
import { replaceFiles } from '../../project/output-files.js';
import type { Settings } from '../../project/settings-schema.js';
import { parseSettings } from '../../project/settings.js';
import { generateWordArray } from './array.js';
import type { Generated, GenerateOptions } from './circuits.js';
import { generateCpld } from './cpld.js';
import { generatePla } from './pla.js';

const GENERATORS: Readonly<
  Record<GeneratedKind, (options: GenerateOptions, settings: Settings) => Promise<Generated>>
> = {
  array: generateWordArray,
  pla: (options, settings) => generatePla(options, settings, false),
  pal: (options, settings) => generatePla(options, settings, true),
  cpld: generateCpld,
};

export async function generate(
  kind: GeneratedKind,
  out: string,
  options: Omit<GenerateOptions, 'inputs'>,
): Promise<Omit<Generated, 'fabric'> & { file: string }> {
  const file = path.resolve(options.folder, out);
  if (!isFabricFile(out)) fail('usage', '--out must end in .json, so that --device can take it.');
  if (!/^\s*$|"kind":\s*"totem/.test(readTextOrNull(file) ?? ''))
    fail('usage', `${out} is something else than a generated fabric, and would be lost.`);
  const inputs = {};
  const { fabric, ...summary } = await GENERATORS[kind](
    { ...options, inputs },
    parseSettings(options.flags, undefined),
  );
  replaceFiles([{ suffix: 'json', file, contents: writeFabricFile(fabric) }], inputs);
  return { file, ...summary };
}
