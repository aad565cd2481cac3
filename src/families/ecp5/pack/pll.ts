// Packs PLLs, each in the corner that its reference reaches best.
import { fail, warning } from '../../../base/diagnostic.js';
import type { SiteId } from '../../../base/ids.js';
import { pinWire } from '../../../fabric/fabric.js';
import { type Cell, describeCell, isNet, LOW, portBit } from '../../../netlist/netlist.js';
import type { PllOutput } from '../../../timing/model.js';
import { refuseParameter, valueOf, wordOf } from '../../parameters.js';
import { PLL_ATTRIBUTES } from '../primitives.js';
import { portOf, SITE } from '../site-types.js';
import { requestedSite } from './bel.js';
import { Block } from './block.js';
import type { PackContext } from './context.js';
import { dedicatedReachOf, fixedSourceOf } from './dedicated.js';

const OUTPUTS = ['CLKOP', 'CLKOS', 'CLKOS2', 'CLKOS3'];
const [ON, OFF] = [
  ['ENABLED', 'DISABLED'],
  ['DISABLED', 'ENABLED'],
];
const FEEDBACK_PATHS = [...OUTPUTS, 'INT_OP', 'INT_OS', 'INT_OS2', 'INT_OS3', 'USERCLOCK'];
/** Each option's words. The first is what nextpnr writes if the cell does not say. */
const OPTIONS: Readonly<Record<string, string[]>> = {
  ...Object.fromEntries(OUTPUTS.map((output) => [`${output}_ENABLE`, ON])),
  FEEDBK_PATH: FEEDBACK_PATHS,
  ...Object.fromEntries(
    OUTPUTS.slice(0, 2).flatMap((output) => [
      [`${output}_TRIM_POL`, ['RISING', 'FALLING']],
      [`${output}_TRIM_DELAY`, ['0', '1', '2', '4']],
    ]),
  ),
  ...Object.fromEntries([...'ABCD'].map((letter) => [`OUTDIVIDER_MUX${letter}`, [`DIV${letter}`, 'REFCLK']])),
  ...Object.fromEntries(
    ['STDBY_ENABLE', 'REFIN_RESET', 'SYNC_ENABLE', 'DPHASE_SOURCE', 'PLLRST_ENA', 'INTFB_WAKE'].map(
      (name) => [name, OFF],
    ),
  ),
  INT_LOCK_STICKY: ON,
};
const DEFAULT_GMC_TEST = 14;
const REFERENCE = portOf(SITE.pll, 'CLKI');
/** The steps of the fine phase in one period of the oscillator. */
const FINE_STEPS = 8;

const [LEAST_OSCILLATOR_MHZ, MOST_OSCILLATOR_MHZ] = [400, 800];

/** Designs give 0 for an output that they do not use, which nextpnr writes as 128. */
function dividerOf(cell: Cell, name: string): number {
  const divider = valueOf(cell, `${name}_DIV`, 32, OUTPUTS.includes(name) ? 8 : 1);
  if (divider === 0 && OUTPUTS.includes(name)) return 128;
  return divider >= 1 && divider <= 128 ? divider : refuseParameter(cell, `${name}_DIV`, 'from 1 to 128');
}

function addSettings(block: Block, cell: Cell): void {
  for (const name of ['CLKI', 'CLKFB', ...OUTPUTS]) block.word(`${name}_DIV`, dividerOf(cell, name) - 1, 7);
  const copy = (from: Cell, name: string, width: number, otherwise = 0): void =>
    block.word(name, valueOf(from, name, width, otherwise), width);
  for (const output of OUTPUTS) {
    copy(cell, `${output}_CPHASE`, 7);
    copy(cell, `${output}_FPHASE`, 3);
  }
  copy(cell, 'PLL_LOCK_MODE', 3);
  const attributes = { ...cell, parameters: cell.attributes };
  for (const [name, width] of Object.entries(PLL_ATTRIBUTES))
    copy(attributes, name, width, name === 'MFG_GMC_TEST' ? DEFAULT_GMC_TEST : 0);
  block.option('MODE', 'EHXPLLL');
  for (const [name, words] of Object.entries(OPTIONS)) block.option(name, wordOf(cell, name, words));
}

/** The output that the loop holds in step with the reference. */
function feedbackOf({ wiring }: PackContext, cell: Cell): string | undefined {
  const path = wordOf(cell, 'FEEDBK_PATH', FEEDBACK_PATHS);
  if (path.startsWith('INT_')) return path.replace('INT_', 'CLK');
  let bit = wiring.input(cell, 'CLKFB');
  if (wiring.driver[bit]?.type === 'DCCA') bit = wiring.input(wiring.driver[bit]!, 'CLKI');
  return (
    OUTPUTS.find((output) => portBit(cell, output) === bit && isNet(bit)) ??
    (path === 'USERCLOCK' ? undefined : path)
  );
}

function outputOf(cell: Cell, output: string, feedback: string): PllOutput {
  const reference = { port: REFERENCE };
  const mux = `OUTDIVIDER_MUX${'ABCD'[OUTPUTS.indexOf(output)]}`;
  if (wordOf(cell, mux, OPTIONS[mux]) === 'REFCLK') return { reference, ratio: 1, phase: 0, delay: 0 };
  const oscillator = (dividerOf(cell, 'CLKFB') * dividerOf(cell, feedback)) / dividerOf(cell, 'CLKI');
  // In periods of the oscillator. A coarse phase of one less than the divider is no shift.
  const shiftOf = (name: string): number =>
    valueOf(cell, `${name}_CPHASE`, 7) + valueOf(cell, `${name}_FPHASE`, 3) / FINE_STEPS;
  const divider = dividerOf(cell, output);
  const phase = (shiftOf(output) - shiftOf(feedback)) / divider;
  const range = { ratio: oscillator, leastMHz: LEAST_OSCILLATOR_MHZ, mostMHz: MOST_OSCILLATOR_MHZ };
  return {
    reference,
    ratio: oscillator / divider,
    phase: phase - Math.floor(phase),
    delay: 0,
    oscillator: range,
  };
}

function chooseSite(context: PackContext, cell: Cell, free: SiteId[]): SiteId {
  const { fabric } = context.chip;
  const { x, y } = fabric.sites;
  const reference = context.wiring.input(cell, 'CLKI');
  const reach = dedicatedReachOf(context, reference);
  const from = fixedSourceOf(context, reference)?.site ?? free[0];
  const costOf = (site: SiteId): number =>
    reach.has(pinWire(fabric, site, REFERENCE))
      ? 0
      : 1 + Math.abs(x[site] - x[from]) + Math.abs(y[site] - y[from]);
  return free.reduce((best, site) => (costOf(site) < costOf(best) ? site : best));
}

function packPll(context: PackContext, cell: Cell, site: SiteId | undefined): void {
  const { wiring, netlist, warnings } = context;
  const block = new Block(context, cell, SITE.pll);
  block.refuseInUse(['REFCLK']);
  addSettings(block, cell);
  block.connectGiven((port) => ({ isFeedback: port === 'CLKFB' }));
  const inner = context.output(cell, 'CLKINTFB');
  if (wiring.isNeeded(inner) && (!wiring.feedsOnly(inner, cell) || wiring.input(cell, 'CLKFB') !== inner))
    fail('unsupported', `CLKINTFB of ${describeCell(cell)} can go only to its own CLKFB.`, cell.source);
  if (wiring.isNeeded(inner)) {
    block.inputs.splice(
      block.inputs.findIndex(({ bit }) => bit === inner),
      1,
    );
    block.settings.usedPorts.push(portOf(SITE.pll, 'CLKINTFB'));
  }
  block.addOutputs((port) => (OUTPUTS.includes(port) ? undefined : { delay: 0 }));

  const path = wordOf(cell, 'FEEDBK_PATH', FEEDBACK_PATHS);
  if (!path.startsWith('INT_') && !isNet(wiring.input(cell, 'CLKFB'))) {
    const message = `${describeCell(cell)} cannot lock: its FEEDBK_PATH is ${path}, but no clock is on CLKFB.`;
    warnings.push(
      warning('undriven', message, {
        ...cell.source,
        hint: 'Connect the output to CLKFB, or use an INT_ path.',
      }),
    );
  }
  const feedback = feedbackOf(context, cell);
  if (!feedback || isNet(wiring.input(cell, 'PHASESTEP'))) {
    const message = feedback
      ? `The phase steps of ${describeCell(cell)} are timed as 0.`
      : `The feedback of ${describeCell(cell)} is none of its outputs, so it is timed as if it were CLKOP.`;
    warnings.push(
      warning('untimed', message, { ...cell.source, hint: 'Give its clocks constraints of their own.' }),
    );
  }
  for (const output of OUTPUTS) {
    const bit = context.output(cell, output);
    if (!wiring.isNeeded(bit) && output !== feedback) continue;
    if (valueOf(cell, `${output}_DIV`, 32, 1) === 0) refuseParameter(cell, `${output}_DIV`, 'from 1 to 128');
    if (!wiring.isNeeded(bit)) continue;
    if (wordOf(cell, `${output}_ENABLE`, ON) === 'DISABLED' && wiring.input(cell, `EN${output}`) === LOW)
      warnings.push(
        warning(
          'undriven',
          `${output} of ${describeCell(cell)} is in use, but ${output}_ENABLE is DISABLED.`,
          cell.source,
        ),
      );
    context.timingPoints.push({
      kind: 'clock',
      name: netlist.netNames[bit] ?? cell.name,
      cell: context.cells.count,
      bit,
      arcsOut: [{ bit, delay: 0 }],
      pll: outputOf(cell, output, feedback ?? 'CLKOP'),
    });
  }
  block.add(site);
}

export function packPlls(context: PackContext): void {
  const plls = context.cellsOf('EHXPLLL');
  const requested = plls.map((cell) => requestedSite(context.chip, cell, SITE.pll));
  let free = context.chip.sitesOfType(SITE.pll).filter((site) => !requested.includes(site));
  // With too many, the last ones get no site, and the design is found not to fit.
  plls.forEach((cell, at) => {
    const site = requested[at] ?? (free.length > 0 ? chooseSite(context, cell, free) : undefined);
    free = free.filter((other) => other !== site);
    packPll(context, cell, site);
  });
}
