// Packs the blocks of a DDR memory's interface: a DQS buffer beside each strobe's pad, and the DLLs that set their delays.
import { fail, warning } from '../../../base/diagnostic.js';
import type { SiteId } from '../../../base/ids.js';
import type { Endpoint } from '../../../design/packed.js';
import { type Bit, type Cell, describeCell, isNet, LOW, portBit } from '../../../netlist/netlist.js';
import { valueOf, wordOf } from '../../parameters.js';
import { dqsRowOf } from '../database.js';
import { namesIn, portOf, SITE, STROBES } from '../site-types.js';
import { requestedSite } from './bel.js';
import { Block } from './block.js';
import { UNTIMED } from './cells.js';
import type { PackContext } from './context.js';
import { DDR_FORMS } from './ddr-forms.js';
import { fixedSourceOf } from './dedicated.js';
import { edgeBankOf, edgeLoadsOf, isOnLeft } from './edge-loads.js';

const STROBE_PORTS = namesIn(STROBES);

/** The buffer beside the pad that drives DQSI. */
function siteOfBuffer(context: PackContext, cell: Cell): SiteId {
  const { chip, wiring } = context;
  const strobe = wiring.input(cell, 'DQSI');
  const source = isNet(strobe) ? fixedSourceOf(context, strobe) : undefined;
  if (!source || chip.fabric.sites.type[source.site] !== SITE.pad || source.port !== portOf(SITE.pad, 'O'))
    fail(
      'bad-pin',
      `DQSI of ${describeCell(cell)} must come straight from a port that has a pin.`,
      cell.source,
    );
  const { x, y, name } = chip.recordOf(source.site);
  const site = chip
    .sitesOfType(SITE.dqsBuffer)
    .find((each) => name === 'PIOA' && chip.recordOf(each).x === x && chip.recordOf(each).y === y);
  if (site === undefined)
    fail(
      'bad-pin',
      `DQSI of ${describeCell(cell)} comes from pin ${chip.pinNames.get(source.site)}, which is not a DQS pin.`,
      cell.source,
    );
  if ((requestedSite(chip, cell, SITE.dqsBuffer) ?? site) !== site)
    fail('bad-constraint', `${describeCell(cell)} has a BEL that is not beside its pin.`, cell.source);
  return site;
}

/** A buffer's strobes and pointers are wired to the pads of its own group, each to the port of the same name. */
function checkGroups({ chip, wiring, cells }: PackContext, buffers: Map<Cell, SiteId>): void {
  for (const { settings, members, fixedSite } of cells.others.values()) {
    if (settings.kind !== 'pad') continue;
    for (const cell of members) {
      for (const port of STROBE_PORTS.filter((each) => DDR_FORMS[cell.type]?.inputs[each])) {
        const bit = wiring.input(cell, port);
        const buffer = wiring.driver[bit];
        if (!buffer || !buffers.has(buffer) || portBit(buffer, port) !== bit)
          fail(
            'bad-pin',
            `${port} of ${describeCell(cell)} must come from ${port} of a DQSBUFM.`,
            cell.source,
          );
        const { x, y } = chip.recordOf(buffers.get(buffer)!);
        if (chip.recordOf(fixedSite!).x !== x || dqsRowOf(chip.padOf(fixedSite!)) !== y)
          fail(
            'bad-pin',
            `Port ${settings.port} is on pin ${chip.pinNames.get(fixedSite!)}, which is not in the DQS group of ${describeCell(buffer)}.`,
            cell.source,
          );
      }
    }
  }
}

/** Refuses an output whose wire leads only to the ports of that name on cells that pass `isFit`. */
function checkReaders(
  { wiring }: PackContext,
  cell: Cell,
  port: string,
  isFit: (reader: Cell) => boolean,
  fit: string,
): void {
  const bit = portBit(cell, port);
  if (
    isNet(bit) &&
    (wiring.portReaders[bit] > 0 ||
      !wiring.readers(bit).every((reader) => isFit(reader) && portBit(reader, port) === bit))
  )
    fail('unsupported', `${port} of ${describeCell(cell)} can go only to ${port} of ${fit}.`, cell.source);
}

function packBuffer(context: PackContext, cell: Cell, site: SiteId): void {
  const { wiring, chip } = context;
  const block = new Block(context, cell, SITE.dqsBuffer);
  if (wiring.driver[wiring.input(cell, 'DDRDEL')]?.type !== 'DDRDLLA')
    fail('unsupported', `DDRDEL of ${describeCell(cell)} must come from a DDRDLLA.`, cell.source);
  for (const port of namesIn('RDPNTR#3 WRPNTR#3'))
    checkReaders(context, cell, port, ({ type }) => type === 'IDDRX2DQA', 'an IDDRX2DQA');
  for (const name of ['DQS_LI_DEL', 'DQS_LO_DEL']) {
    const isMinus = wordOf(cell, `${name}_ADJ`, ['PLUS', 'MINUS', 'FACTORYONLY']) === 'MINUS';
    block.word(`DQS.${name}_VAL`, (valueOf(cell, `${name}_VAL`, 8) * (isMinus ? -1 : 1)) & 0xff, 8);
    block.option(`DQS.${name}_ADJ`, isMinus ? 'MINUS' : 'PLUS');
  }
  block.option('DQS.MODE', 'DQSBUFM');
  const uses = { WRLOADN: 'WRLOADN', RDLOADN: 'RDLOADN', PAUSE: 'PAUSE', READ: 'READ#2' };
  for (const [name, ports] of Object.entries(uses))
    block.option(
      `DQS.${name}_USED`,
      namesIn(ports).every((port) => wiring.isOpen(portBit(cell, port))) ? 'NO' : 'YES',
    );
  block.option('DQS.DDRDEL', 'DDRDEL');
  block.option('DQS.GSR', wordOf(cell, 'GSR', ['DISABLED', 'ENABLED']));
  // The tables have no DQS buffer, so its registers take a gearbox's figures.
  const { delays } = chip;
  const [setup, hold] = ['setup', 'hold'].map((kind) => delays.path('IOLOGIC:MODE=ODDRX2F', 'TXDATA', kind));
  const clocked = (facts: Endpoint): Endpoint => block.clocked('SCLK', false, facts) ?? UNTIMED;
  block.connectGiven((port) => {
    if (port === 'SCLK' || port === 'ECLK') return { isClock: port === 'SCLK', isEdgeClock: port === 'ECLK' };
    return { capture: /^READ\d/.test(port) ? clocked({ delay: setup, hold }) : UNTIMED };
  });
  for (const port of namesIn('DYNDELAY#8'))
    if (wiring.isOpen(portBit(cell, port))) block.connect(port, LOW, { capture: UNTIMED });
  const launch = clocked({ delay: delays.path('IOLOGIC:MODE=IDDRX2F', 'CLK', 'RXDATA') });
  block.addOutputs((port) => (port === 'DATAVALID' ? launch : UNTIMED));
  block.add(site);
}

/** A DLL serves the DQS buffers of its own side. It is best in the corner of their bank, or of its clock's. */
function siteOfDll(context: PackContext, cell: Cell, buffers: Map<Cell, SiteId>, free: SiteId[]): SiteId {
  const { chip, wiring } = context;
  const served = wiring.readers(context.output(cell, 'DDRDEL')).map((reader) => buffers.get(reader)!);
  const near = [
    ...served,
    ...(edgeLoadsOf(context).get(wiring.input(cell, 'CLK')) ?? []).map(({ site }) => site),
  ];
  const requested = requestedSite(chip, cell, SITE.dll);
  const fit = free.filter(
    (site) =>
      (requested ?? site) === site && served.every((other) => isOnLeft(chip, other) === isOnLeft(chip, site)),
  );
  const distanceOf = (site: SiteId): number =>
    near.length === 0 || edgeBankOf(chip, site) === edgeBankOf(chip, near[0])
      ? 0
      : isOnLeft(chip, site) === isOnLeft(chip, near[0])
        ? 1
        : 2;
  return (
    fit.sort((a, b) => distanceOf(a) - distanceOf(b))[0] ??
    fail('does-not-fit', `No free DLL reaches all that ${describeCell(cell)} drives.`, {
      ...cell.source,
      hint: 'Each side has two DLLs, which serve the DQS pins of that side alone.',
    })
  );
}

function isEdgeClock(context: PackContext, bit: Bit): boolean {
  const { wiring } = context;
  return (
    edgeLoadsOf(context).has(bit) ||
    wiring.driver[bit]?.type.startsWith('ECLK') === true ||
    context.cellsOf('CLKDIVF').some((divider) => wiring.input(divider, 'CLKI') === bit)
  );
}

function packDll(context: PackContext, cell: Cell, site: SiteId): void {
  const block = new Block(context, cell, SITE.dll);
  block.option('DDRDLL.MODE', 'DDRDLLA');
  block.option('DDRDLL.GSR', wordOf(cell, 'GSR', ['DISABLED', 'ENABLED']));
  block.option('DDRDLL.FORCE_MAX_DELAY', wordOf(cell, 'FORCE_MAX_DELAY', ['NO', 'YES']));
  const isOnEdge = isEdgeClock(context, block.input('CLK', 0));
  block.connectGiven((port) =>
    port === 'CLK' ? { isClock: !isOnEdge, isEdgeClock: isOnEdge } : { capture: UNTIMED },
  );
  block.addOutputs(() => UNTIMED);
  block.add(site);
}

export function packDqs(context: PackContext): void {
  const buffers = new Map(context.cellsOf('DQSBUFM').map((cell) => [cell, siteOfBuffer(context, cell)]));
  checkGroups(context, buffers);
  for (const [cell, site] of buffers) packBuffer(context, cell, site);
  const [first] = buffers.keys();
  if (first) {
    const message = `The pins that a DQS buffer strobes, such as those of ${describeCell(first)}, are not timed: training sets their delays.`;
    context.warnings.push(warning('untimed', message, first.source));
  }
  let free = context.chip.sitesOfType(SITE.dll);
  for (const cell of context.cellsOf('DDRDLLA')) {
    checkReaders(context, cell, 'DDRDEL', (reader) => buffers.has(reader), 'a DQSBUFM');
    const site = siteOfDll(context, cell, buffers, free);
    free = free.filter((other) => other !== site);
    packDll(context, cell, site);
  }
}
