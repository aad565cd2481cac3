// Packs 18 by 18 multipliers.
import { range } from '../../../base/arrays.js';
import { fail, warning } from '../../../base/diagnostic.js';
import type { Endpoint } from '../../../design/packed.js';
import { type Cell, describeCell, HIGH, isNet, LOW } from '../../../netlist/netlist.js';
import { wordOf } from '../../parameters.js';
import { namesIn, SITE, SITE_TYPES } from '../site-types.js';
import { requestedSite } from './bel.js';
import { Block } from './block.js';
import type { PackContext } from './context.js';

const CASCADE_PORTS = namesIn('SRIA#18 SRIB#18 SROA#18 SROB#18 ROA#18 ROB#18 ROC#18 SIGNEDP');
const REGISTERS = ['INPUTA', 'INPUTB', 'INPUTC', 'PIPELINE', 'OUTPUT'] as const;
const numbered = (name: string): string[] => range(4).map((index) => name + index);
const PRODUCT_BITS = SITE_TYPES[SITE.multiplier].outputCount;

/** A register's clock, enable and reset, as the site's ports. */
interface Register {
  clock: string;
  enable: string;
  reset: string;
}

function addSettings(block: Block, cell: Cell): Partial<Record<(typeof REGISTERS)[number], Register>> {
  const registers: ReturnType<typeof addSettings> = {};
  const copy = (name: string, words: string[], isWritten = true): string => {
    const word = wordOf(cell, name, words);
    if (isWritten) block.option(`@.${name}`, word);
    return word;
  };
  for (const name of REGISTERS) {
    const clock = copy(`REG_${name}_CLK`, ['NONE', ...numbered('CLK')]);
    // The database has no bits for the other two registers' enables, which must be the usual one.
    const hasEnable = name !== 'INPUTC' && name !== 'OUTPUT';
    const enable = copy(
      `REG_${name}_CE`,
      hasEnable || clock === 'NONE' ? numbered('CE') : ['CE0'],
      hasEnable,
    );
    const reset = copy(`REG_${name}_RST`, numbered('RST'), name !== 'INPUTC');
    if (clock !== 'NONE') registers[name] = { clock, enable, reset };
  }
  for (const clock of numbered('CLK')) copy(`${clock}_DIV`, ['ENABLED', 'DISABLED']);
  block.option(
    '@.GSR',
    wordOf(cell, 'GSR', ['ENABLED', 'DISABLED', 'AUTO']) === 'DISABLED' ? 'DISABLED' : 'ENABLED',
  );
  copy('SOURCEB_MODE', ['B_SHIFT']);
  copy('RESETMODE', ['SYNC', 'ASYNC']);
  copy('MULT_BYPASS', ['DISABLED'], false);
  copy('HIGHSPEED_CLK', ['NONE'], false);
  copy('CAS_MATCH_REG', ['FALSE'], false);
  block.option('@.MODE', 'MULT18X18D');
  if (!registers.OUTPUT) block.option('@.CIBOUT_BYP', 'ON');
  block.option('@SIDE.CIBOUT', 'ON');
  for (const port of ['CLK', 'CE', 'RST'].flatMap(numbered)) block.option(`@.${port}MUX`, port);
  return registers;
}

/** The paths between the block's own registers. The tables have each as a setup time or a delay of a simpler mode. */
function addInnerStages(
  block: Block,
  { INPUTA, INPUTB, PIPELINE, OUTPUT }: ReturnType<typeof addSettings>,
): void {
  const { context, cell } = block;
  const { delays } = context.chip;
  function add(from: (Register | undefined)[], to: Register | undefined, delay: number): void {
    const launches = from.flatMap(
      (register) => (register && block.clocked(register.clock, false, { delay })) ?? [],
    );
    const capture = to && block.clocked(to.clock, false, { delay: 0, hold: 0 });
    if (launches.length === 0 || !capture) return;
    context.timingPoints.push({
      kind: 'inner',
      name: cell.name,
      cell: context.cells.count,
      bit: LOW,
      launches,
      captures: [capture],
    });
  }
  add(
    [INPUTA, INPUTB],
    PIPELINE ?? OUTPUT,
    delays.path(`MULT18X18D:REGS=${PIPELINE ? 'PIPELINE' : 'OUTPUT'}`, 'A', 'setup'),
  );
  add([PIPELINE], OUTPUT, delays.path('MULT18X18D:REGS=PIPELINE', 'CLK0', 'P'));
}

function packMultiplier(context: PackContext, cell: Cell): void {
  const { delays } = context.chip;
  const block = new Block(context, cell, SITE.multiplier);
  block.refuseInUse(CASCADE_PORTS, 'Use the A, B and P ports.');
  const registers = addSettings(block, cell);
  for (const port of ['SOURCEA', 'SOURCEB']) {
    if (block.input(port, LOW) !== LOW)
      fail(
        'unsupported',
        `${port} of ${describeCell(cell)} must be 0, since cascades are not supported.`,
        cell.source,
      );
    block.connect(port, LOW);
  }
  // The links in an interconnect tile's path to a pin, and from an output.
  const [into, outOf] = [3 * delays.otherLink, delays.otherLink];
  const check = (
    mode: string,
    pin: string,
    { clock }: Register,
    before = into,
  ): ReturnType<Block['clocked']> => {
    const [setup, hold] = ['setup', 'hold'].map((kind) => delays.path(`MULT18X18D:REGS=${mode}`, pin, kind));
    return block.clocked(clock, false, { delay: setup + before, hold: hold - delays.otherLink });
  };
  const { INPUTA, INPUTB, PIPELINE, OUTPUT } = registers;
  if (OUTPUT && (block.input(OUTPUT.enable, HIGH) !== HIGH || block.input(OUTPUT.reset, LOW) !== LOW)) {
    const message = `The output register of ${describeCell(cell)} may not obey its enable and reset, since the bits that choose them are not all known.`;
    const hint = 'Use the pipeline register, or flip-flops after the multiplier.';
    context.warnings.push(warning('ignored', message, { ...cell.source, hint }));
  }
  for (const [side, first] of [
    ['A', INPUTA],
    ['B', INPUTB],
  ] as const) {
    const [mode, register] = first
      ? ['INPUT', first]
      : PIPELINE
        ? ['PIPELINE', PIPELINE]
        : ['OUTPUT', OUTPUT];
    const kindOf = (pin: string): Parameters<Block['connect']>[2] =>
      register
        ? { capture: check(mode, pin, register) }
        : {
            arcs: new Array(PRODUCT_BITS).fill(into + delays.path('MULT18X18D:REGS=NONE', pin, 'P') + outOf),
          };
    const kind = kindOf(side);
    for (const port of namesIn(`${side}#18`)) {
      const bit = block.input(port, LOW);
      if (isNet(bit)) block.connect(port, bit, kind);
      else block.tie(port, bit);
    }
    block.connect(`SIGNED${side}`, block.input(`SIGNED${side}`, LOW), kindOf(`SIGNED${side}`));
  }
  // C is read only in the modes that are refused.
  for (const port of namesIn('C#18')) block.tie(port, LOW);

  const used = new Map<string, Parameters<Block['connect']>[2]>();
  for (const register of [INPUTA, INPUTB, PIPELINE, OUTPUT].filter((each) => each !== undefined)) {
    used.set(register.clock, { isClock: true });
    used.set(register.enable, { capture: check('ALL', 'CE0', register, delays.otherLink) });
    used.set(register.reset, { capture: check('ALL', 'RST0', register, delays.otherLink) });
  }
  const controls = [...used].sort().map(([port, kind]) => {
    const bit = block.input(port, port.startsWith('CE') ? HIGH : LOW);
    block.connect(port, bit, { ...kind, isControl: true });
    return `${port} ${bit}`;
  });
  // A block's multipliers share their clocks, enables and resets.
  block.controlSet = controls.join(' ') || undefined;
  const launchOf = (mode: string, { clock }: Register): Endpoint | undefined =>
    block.clocked(clock, false, { delay: delays.path(`MULT18X18D:REGS=${mode}`, 'CLK0', 'P') + outOf });
  const last = OUTPUT ?? PIPELINE;
  const [launch, second] = last
    ? [launchOf(OUTPUT ? 'OUTPUT' : 'PIPELINE', last)]
    : [INPUTA, INPUTB].flatMap((register) => (register && launchOf('INPUT', register)) ?? []);
  block.addOutputs(() => (second && second.clock !== launch!.clock ? { ...launch!, second } : launch));
  addInnerStages(block, registers);
  block.add(requestedSite(context.chip, cell, SITE.multiplier));
}

export function packMultipliers(context: PackContext): void {
  for (const cell of context.cellsOf('MULT18X18D')) packMultiplier(context, cell);
}
