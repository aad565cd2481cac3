// Reads Apio's project file, apio.ini.
import path from 'node:path';
import type { FamilyInfo } from '../../../../src/families/info.js';
import type { ProjectReader } from '../../../../src/families/family.js';
import type { ScriptDisk } from './disk.js';
import { addDefine } from './file-list.js';
import { Findings } from './findings.js';
import { LayoutCall } from './layout-command.js';

const APIO_FILE = 'apio.ini';

type Section = Map<string, { value: string; line: number }>;

/** A value may go on over lines that are indented. */
function sectionsOf(text: string): Map<string, Section> {
  const sections = new Map<string, Section>();
  let section: Section = new Map();
  let last: { value: string } | undefined;
  text.split('\n').forEach((whole, at) => {
    const line = whole.replace(/(^|\s)[;#].*/, '').trimEnd();
    const title = /^\[(.*)\]$/.exec(line)?.[1];
    const [, key, value] = /^([\w-]+)\s*[=:]\s*(.*)$/.exec(line) ?? [];
    if (title !== undefined) sections.set(title.trim(), (section = new Map()));
    else if (key !== undefined)
      last = section.set(key.toLowerCase(), { value, line: at + 1 }).get(key.toLowerCase());
    else if (last && line !== '') last.value += `\n${line.trim()}`;
  });
  return sections;
}

function findingsOf(options: Section, disk: ScriptDisk, info: FamilyInfo, reader: ProjectReader): Findings {
  const findings = new Findings(disk);
  for (const [key, { value, line }] of options) {
    const place = { cwd: disk.folder, source: { file: APIO_FILE, line } };
    const words = value.split(/\s+/).filter(Boolean);
    const part = key === 'board' || key === 'fpga' ? reader.partOfBoard(value) : undefined;
    if (part) for (const [name, each] of Object.entries(part)) findings.set(name, each, place);
    else if (key === 'board') findings.warn(`Refit does not know the board ${value}.`, place);
    else if (key === 'top-module') findings.set('top', value, place);
    else if (key === 'constraint-file') findings.setPath(info.pinFile, value, place);
    else if (key === 'defines')
      for (const each of value.split('\n').filter(Boolean)) addDefine(findings, each, place);
    else if (key === 'nextpnr-extra-options') findings.add(new LayoutCall(disk).read(words, place, info));
    else if (/^yosys(-synth)?-extra-options$/.test(key)) findings.setSynthesisFlags(words, reader, place);
  }
  return findings;
}

/** One build for each environment. Apio takes all the Verilog in the folder, so none lists its sources. */
export function readApio(
  disk: ScriptDisk,
  info: FamilyInfo,
  reader: ProjectReader,
): { name: string; isDefault: boolean; findings: Findings }[] {
  const sections = sectionsOf(disk.read(path.join(disk.folder, APIO_FILE)) ?? '');
  const titles = [...sections.keys()].filter((title) => /^env(:|$)/.test(title));
  const wanted = sections.get('apio')?.get('default-env')?.value;
  const usual = titles.find((title) => title === `env:${wanted}`) ?? titles[0];
  return titles.map((title) => ({
    name: title.replace(/^env:/, ''),
    isDefault: title === usual,
    findings: findingsOf(
      new Map([...(sections.get('common') ?? []), ...sections.get(title)!]),
      disk,
      info,
      reader,
    ),
  }));
}
