// The second reading of the sources: Yosys takes the original files whole, with its own preprocessor.
import { DesignError, fail, isFault, type SourceLocation } from '../../src/base/diagnostic.js';
import type { SourceDesign } from '../../src/check/verify/sides.js';
import { isRtlilFile } from '../../src/netlist/file-kinds.js';
import { readModules } from '../../src/netlist/read-json.js';
import { liveValue } from '../../src/synth/live/values.js';
import type { Technology } from '../../src/synth/technology.js';
import { definitionsOf, literalOf } from '../../src/synth/verilog/overrides.js';
import { HOLDER, keepPads } from '../compile/synth/scripts.js';
import { mayTrySlang, SLANG_DIAGNOSTICS, slangFindings, slangReading } from '../compile/synth/slang.js';
import { type StagedSources, stageSources } from '../compile/synth/staged-sources.js';
import { MISSING_DATA } from '../compile/synth/yosys-log.js';
import { dataFilesIn } from '../compile/synth/yosys-step.js';
import { boundError, type Bounds } from '../compile/yosys/bounds.js';
import { misordersAssignments, type Yosys, type YosysOutcome } from '../compile/yosys/yosys.js';
import type { Files } from '../project/files.js';
import { type Settings, withFrontEndSet } from '../project/settings-schema.js';
import { type Corrected, correctedSources } from './corrected.js';
import { memoriesOf, unorderedFill } from './memories.js';
import {
  DEFINES_FILE,
  DESIGN_FILE,
  HOLDER_FILE,
  INSTANCES_FILE,
  readingScript,
  RECODED_FILE,
  RULES,
  RULES_FILE,
} from './script.js';

/** As much of a technology as it takes to read sources that use its cells. */
export type LibraryReading = Pick<
  Technology,
  'library' | 'parameterWidths' | 'primitiveName' | 'readLibrary' | 'dataFile'
>;

export interface Reading {
  settings: Settings;
  top: string;
  files: Files;
  technology: LibraryReading;
  /** Whether the netlist is from Yosys, which re-encodes state machines. */
  mayRecode: boolean;
  yosys: Yosys;
  bounds: Bounds;
  signal: AbortSignal;
}

const MISSING_INCLUDE = /Can't open include file `(.*)'/;

function holderOf(top: string, parameters: Settings['parameters']): string {
  const values = Object.entries(parameters).map(([name, value]) => `.${name}(${literalOf(value)})`);
  return `module ${HOLDER}; \\${top} ${values.length > 0 ? `#(${values.join(', ')})` : ''} held (); endmodule\n`;
}

function refuse({ originals }: StagedSources, log: string): never {
  const line = log.split('\n').findLast((each) => each.includes('ERROR: ')) ?? '';
  const [, name = '', number, text = 'It stopped without a reason.'] =
    /^(?:(.+):(\d+)\S*: )?ERROR: (.*)$/.exec(line.trim()) ?? [];
  const file = originals.get(name)?.file;
  const place = file !== undefined && Number(number) > 0 ? { file, line: Number(number) } : {};
  const reason = text.replace(/\\(?=[a-zA-Z_$])/g, '').replace(/[.!]?$/, '.');
  return fail('unverified', `Yosys cannot read the sources by itself: ${reason}`, place);
}

/** Runs Yosys on the sources. A file that a macro or parameter names is found by retrying when Yosys misses it. */
async function runYosys(
  reading: Reading,
  corrected: ReadonlyMap<string, string>,
): Promise<{ staged: StagedSources; outputs: YosysOutcome['outputs'] }> {
  const { settings, top, technology, bounds } = reading;
  const { dataFile } = technology;
  const asked = { includes: [] as string[], data: [] as string[] };
  const isNew = (list: string[], name?: string): boolean =>
    name !== undefined && !list.includes(name) && list.push(name) > 0;
  let staged = stageSources(reading, settings.files, asked, corrected);
  const texts = [...staged.originals.values()].map(({ text }) => text);
  const mentions = (pattern: RegExp): boolean => texts.some((text) => pattern.test(text));
  // With deferred reading, Yosys may wait for ever for a defparam's target module, and may misread an interface.
  for (
    let isDeferred = !mentions(/\b(defparam|endinterface)\b/);
    ;
    staged = stageSources(reading, settings.files, asked, corrected)
  ) {
    const call = { settings: { ...settings, top }, technology, ignoresDelays: true };
    const slang = settings.set.frontEnd === 'slang' ? slangReading(staged, call) : undefined;
    const script = readingScript({
      sources: slang ? staged.sources.filter(isRtlilFile) : staged.sources,
      slangCommands: slang?.commands ?? [],
      readLibrary: mentions(new RegExp(technology.primitiveName.source.replace(/[$^]/g, '\\b')))
        ? technology.readLibrary
        : '',
      padPasses: keepPads(technology.library),
      familyPasses: dataFile && mentions(new RegExp(dataFile.name)) ? dataFile.passes : [],
      fileParameter: dataFile?.name,
      isDeferred,
      findsStateMachines: reading.mayRecode,
    });
    const own = {
      [DEFINES_FILE]: definitionsOf(settings.define),
      [HOLDER_FILE]: holderOf(top, slang ? {} : settings.parameters),
      ...slang?.files,
      [RULES_FILE]: RULES,
    };
    const { succeeded, exceeded, log, outputs } = await reading.yosys.run(
      {
        script,
        files: own,
        data: staged.data,
        outputs: [DESIGN_FILE, RECODED_FILE, INSTANCES_FILE, SLANG_DIAGNOSTICS],
        bounds,
      },
      reading.signal,
    );
    if (exceeded) throw new DesignError([boundError(exceeded, bounds, 'reading the design whole')]);
    const initFiles = [
      ...dataFilesIn(outputs[INSTANCES_FILE] ?? '', technology),
      ...slangFindings(outputs[SLANG_DIAGNOSTICS], staged).missingData,
    ];
    const lacksInit =
      initFiles.filter((name) => !(name in staged.data) && isNew(asked.data, name)).length > 0;
    if (
      lacksInit ||
      isNew(asked.includes, MISSING_INCLUDE.exec(log)?.[1]) ||
      isNew(asked.data, MISSING_DATA.exec(log)?.[1])
    )
      continue;
    if (succeeded) return { staged, outputs };
    if (isDeferred) refuse(staged, log);
    isDeferred = true;
  }
}

export interface Reference extends SourceDesign {
  /** A line that Yosys may misread, so that a difference need not be the netlist's fault. */
  possibleMisreading?: SourceLocation & { subject: string; hint: string };
}

const IN_MACRO = { subject: 'what a macro gives on this line', hint: 'Write it out without the macro.' };
const OUT_OF_ORDER = {
  subject: 'whether this line runs before or after the $readmem of its memory',
  hint: 'Put it in one initial block with a single $readmem, and use no task or `include there.',
};

async function readBy(reading: Reading): Promise<Reference> {
  const { files, settings, top, technology } = reading;
  const { texts, missed }: Corrected =
    settings.set.frontEnd === 'slang'
      ? { texts: new Map() }
      : correctedSources(files, settings, top, {
          technology,
          misordersAssignments: misordersAssignments(reading.yosys),
        });
  const { staged, outputs } = await runYosys(reading, texts);
  const json = outputs[DESIGN_FILE] ?? '';
  const [read] = readModules(json, 'the output of Yosys').values();
  const located = <Item extends { source?: SourceLocation }>(item: Item): Item => {
    const file = item.source && staged.originals.get(item.source.file)?.file;
    return { ...item, source: file === undefined ? undefined : { file, line: item.source!.line } };
  };
  const module = { ...read, ports: read.ports.map(located), cells: read.cells.map(located) };
  const memories = memoriesOf(module, JSON.parse(json).modules[read.name].memories ?? {}, staged);
  const unordered = memories.map((memory) => unorderedFill(memory, staged)).find(Boolean);
  const { live } = settings;
  return {
    module: { ...module, cells: module.cells.filter(({ type }) => !type.startsWith('$mem')) },
    memories,
    possibleMisreading: missed ? { ...missed, ...IN_MACRO } : unordered && { ...unordered, ...OUT_OF_ORDER },
    recoded: new Set(
      (outputs[RECODED_FILE] ?? '').split('\n').map((line) => line.slice(line.indexOf('/') + 1)),
    ),
    heldInputs: new Map(
      module.ports.flatMap(({ name, bits }) =>
        Object.hasOwn(live, name) ? [[name, liveValue(name, live[name], bits.length)]] : [],
      ),
    ),
  };
}

/** As in a build, SystemVerilog that Yosys's own front end refuses is tried with slang. */
export async function readReference(reading: Reading): Promise<Reference> {
  const { settings } = reading;
  return readBy(reading).catch((refusal: unknown) => {
    if (!mayTrySlang(settings) || !isFault(refusal, 'unverified')) throw refusal;
    return readBy({ ...reading, settings: withFrontEndSet(settings, 'slang') }).catch((thrown: unknown) =>
      Promise.reject(thrown instanceof DesignError ? refusal : thrown),
    );
  });
}
