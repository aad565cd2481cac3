// The second reading of the sources: Yosys takes the original files whole, with its own preprocessor.
import { DesignError, fail, type SourceLocation } from '../../src/base/diagnostic.js';
import { type Cell, isSet, numberOf } from '../../src/netlist/netlist.js';
import { type Module, readModules } from '../../src/netlist/read-json.js';
import type { Technology } from '../../src/synth/circuit.js';
import { liveValue } from '../../src/synth/live/values.js';
import { definitionsOf, literalOf } from '../../src/synth/verilog/overrides.js';
import type { FamilyModels } from '../../src/verify/family.js';
import type { SourceMemory } from '../../src/verify/memories.js';
import type { SourceDesign } from '../../src/verify/pairing.js';
import type { Files } from '../files.js';
import type { Settings } from '../settings.js';
import { boundError, type Bounds } from '../yosys/bounds.js';
import type { Yosys, YosysOutcome } from '../yosys/yosys.js';
import { correctedSources } from './corrected.js';
import { type Laid, layOut } from './layout.js';
import {
  DEFINES_FILE,
  DESIGN_FILE,
  HOLDER,
  HOLDER_FILE,
  INSTANCES_FILE,
  readingScript,
  RECODED_FILE,
  RULES,
  RULES_FILE,
} from './script.js';

export interface Reading {
  settings: Settings;
  top: string;
  files: Files;
  technology: Technology;
  family: FamilyModels;
  /** The netlist is Yosys's, which encodes state machines anew. */
  mayRecode: boolean;
  yosys: Yosys;
  bounds: Bounds;
  signal: AbortSignal;
}

/** With these, the order of a file's text need not be the order in which it runs. */
const REORDERS = /`(ifn?def|include)\b|\btask\b/;
const MISSING_INCLUDE = /Can't open include file `(.*)'/;
const MISSING_DATA = /Can not open file `?(.*?)`? for/;
const INIT_FILE = /parameter \\INIT_FILE "(.+)"/g;

function holderOf(top: string, { parameters }: Settings): string {
  const values = Object.entries(parameters).map(([name, value]) => `.${name}(${literalOf(value)})`);
  return `module ${HOLDER}; \\${top} ${values.length > 0 ? `#(${values.join(', ')})` : ''} held (); endmodule\n`;
}

function refuse({ originals }: Laid, log: string): never {
  const line = log.split('\n').findLast((each) => each.includes('ERROR: ')) ?? '';
  const [, name = '', number, text = 'It stopped without a reason.'] =
    /^(?:(.+):(\d+)\S*: )?ERROR: (.*)$/.exec(line.trim()) ?? [];
  const file = originals.get(name)?.file;
  const place = file !== undefined && Number(number) > 0 ? { file, line: Number(number) } : {};
  const reason = text.replace(/\\(?=[a-zA-Z_$])/g, '').replace(/[.!]?$/, '.');
  return fail('unverified', `Yosys cannot read the sources by itself: ${reason}`, place);
}

/** Files that macros and parameters name are found by trying. */
async function runYosys(
  reading: Reading,
  corrected: ReadonlyMap<string, string>,
): Promise<{ laid: Laid; outputs: YosysOutcome['outputs'] }> {
  const { settings, top, files, technology, family, bounds } = reading;
  const asked = { includes: [] as string[], data: [] as string[] };
  const isNew = (list: string[], name?: string): boolean =>
    name !== undefined && !list.includes(name) && list.push(name) > 0;
  let laid = layOut(files, settings.files, asked, corrected);
  const texts = [...laid.originals.values()].map(({ text }) => text);
  const mentions = (pattern: RegExp): boolean => texts.some((text) => pattern.test(text));
  // With a defparam, Yosys may wait for ever for a module whose reading it has deferred.
  for (let isDeferred = !mentions(/\bdefparam\b/); ; laid = layOut(files, settings.files, asked, corrected)) {
    const script = readingScript({
      sources: laid.sources,
      readLibrary: mentions(/SB_|ICESTORM_/) ? technology.readLibrary : '',
      familyPasses: mentions(/INIT_FILE/) ? family.passes : [],
      isDeferred,
      findsStateMachines: reading.mayRecode,
    });
    const own = {
      [DEFINES_FILE]: definitionsOf(settings.define),
      [HOLDER_FILE]: holderOf(top, settings),
      [RULES_FILE]: RULES,
    };
    const { succeeded, exceeded, log, outputs } = await reading.yosys.run(
      { script, files: own, data: laid.data, outputs: [DESIGN_FILE, RECODED_FILE, INSTANCES_FILE], bounds },
      reading.signal,
    );
    if (exceeded) throw new DesignError([boundError(exceeded, bounds, 'reading the design whole')]);
    const initFiles = [...(outputs[INSTANCES_FILE] ?? '').matchAll(INIT_FILE)].map(([, name]) => name);
    const lacksInit = initFiles.filter((name) => !(name in laid.data) && isNew(asked.data, name)).length > 0;
    if (
      lacksInit ||
      isNew(asked.includes, MISSING_INCLUDE.exec(log)?.[1]) ||
      isNew(asked.data, MISSING_DATA.exec(log)?.[1])
    )
      continue;
    if (succeeded) return { laid, outputs };
    if (isDeferred) refuse(laid, log);
    isDeferred = true;
  }
}

interface DeclaredMemory {
  width: number;
  size: number;
  start_offset: number;
  attributes?: Record<string, string>;
}

/**
 * Yosys lets every initial assignment win over a file, even one that runs before the file is read. So those that
 * stand before a `$readmem` of their memory, in the same module, are put first.
 */
function inTextOrder(cells: Cell[], memory: string, { originals }: Laid): Cell[] {
  const word = memory.split('.').at(-1)!.replace(/\W/g, '\\$&');
  const call = new RegExp(`\\$readmem[hb]\\s*\\([^;]*?,\\s*${word}\\s*[,)]`);
  const known = new Map<string, boolean>();
  function isBeforeFile({ attributes: { src = '' } }: Cell): boolean {
    const [, name, line, column] = /^(.+):(\d+)\.(\d+)/.exec(src) ?? [];
    const lines = Number(line) > 0 ? originals.get(name)?.text.split('\n') : undefined;
    const rest =
      lines
        ?.slice(Number(line) - 1)
        .join('\n')
        .slice(Number(column) - 1) ?? '';
    return (
      !rest.startsWith('$readmem') &&
      call.test(rest.replace(/\/\/.*|\/\*[^]*?\*\//g, '').split(/\bendmodule\b/)[0])
    );
  }
  const rankOf = (cell: Cell): number => {
    const { src = '' } = cell.attributes;
    if (!known.has(src)) known.set(src, isBeforeFile(cell));
    return numberOf(cell.parameters, 'PRIORITY') - (known.get(src) ? 2 ** 32 : 0);
  };
  return cells.toSorted((a, b) => rankOf(a) - rankOf(b));
}

function memoriesOf(module: Module, declared: Record<string, DeclaredMemory>, laid: Laid): SourceMemory[] {
  const cells = module.cells.filter(({ type }) => type.startsWith('$mem'));
  const originals = [...laid.originals];
  const readsFiles = originals.some(([, { text }]) => text.includes('$readmem'));
  const reordering = new Set(originals.flatMap(([name, { text }]) => (REORDERS.test(text) ? name : [])));
  return Object.entries(declared).map(([name, { width, size, start_offset: offset, attributes }]) => {
    const own = (prefix: string): Cell[] =>
      cells.filter(
        ({ type, parameters }) => type.startsWith(prefix) && parameters.MEMID.replace(/^\\/, '') === name,
      );
    const writes = own('$memwr').sort(
      (a, b) => numberOf(a.parameters, 'PORTID') - numberOf(b.parameters, 'PORTID'),
    );
    return {
      ...{ name, width, offset, words: size, writes, reads: own('$memrd'), source: writes[0]?.source },
      ignoresCollisions: isSet(attributes, 'no_rw_check'),
      initialValues: inTextOrder(own('$meminit'), name, laid),
      isOrderInDoubt:
        readsFiles &&
        own('$meminit').some(({ attributes: { src = '' } }) => reordering.has(src.replace(/:[^:]*$/, ''))),
    };
  });
}

export interface Reference extends SourceDesign {
  /** A line that Yosys may misread, so that a difference need not be the netlist's fault. */
  doubt?: SourceLocation;
}

export async function readReference(reading: Reading): Promise<Reference> {
  const { files, settings, top, technology } = reading;
  const { texts, missed } = correctedSources(files, settings, top, technology.library);
  const { laid, outputs } = await runYosys(reading, texts);
  const json = outputs[DESIGN_FILE] ?? '';
  const [read] = readModules(json, 'the output of Yosys').values();
  const located = <Item extends { source?: SourceLocation }>(item: Item): Item => {
    const file = item.source && laid.originals.get(item.source.file)?.file;
    return { ...item, source: file === undefined ? undefined : { file, line: item.source!.line } };
  };
  const module = { ...read, ports: read.ports.map(located), cells: read.cells.map(located) };
  const { live } = settings;
  return {
    module: { ...module, cells: module.cells.filter(({ type }) => !type.startsWith('$mem')) },
    memories: memoriesOf(module, JSON.parse(json).modules[read.name].memories ?? {}, laid),
    doubt: missed,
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
