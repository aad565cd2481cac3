// The auto-sized fabrics, with the papers' packers, placers and routers.
import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { checkForks, compare } from '../../../../dist/src/research/fabrics/lut/check/check.js';
import { ConfigurationReader } from '../../../../dist/src/research/fabrics/lut/check/rebuild.js';
import { parseForks } from '../../../../dist/src/research/fabrics/lut/forks.js';
import { claimsOf, gatherLogic } from '../../../../dist/src/research/fabrics/lut/logic.js';
import { areEquivalent } from '../../../support/abc.js';
import { editBlif, randomBlif } from '../../../support/blif.js';
import { layOutBlif } from '../../../support/fabrics.js';
import { faultOf } from '../../../support/flow.js';
import { describeWith } from '../../../support/judges.js';
import * as papers from '../../../support/papers.js';
import { removeScratch, ROOT } from '../../../support/project.js';

afterAll(removeScratch);

const architecture = readFileSync(`${ROOT}/examples/fabric/cluster.xml`, 'utf8');
const blif = randomBlif(1, { luts: 60, lutSize: 3 });
const hastily = (text, { set, ...flags }) => layOutBlif(text, { ...flags, set: { effort: 0.05, ...set } });

describeWith(['yosys-abc'], 'the netlist that is rebuilt from a routing', () => {
  it.each([
    {},
    { set: { preset: 'clustered', clusterSize: 3 }, packer: 't-vpack', placer: 't-vplace' },
    { set: { preset: 'challenge', switchBox: 'universal' }, placer: 'vfsr', router: 'frontier' },
    {
      set: { switchBox: 'wilton', direction: 'one-way', segments: '2+long' },
      placer: 'negotiate',
      router: 'parroute',
    },
    { set: { utilization: 0.3, lookahead: 'clustered' }, placer: 'depopulate', router: 'depth-first' },
    { set: { morphs: 1, vacancies: 'center' }, placer: 'fieldplacer', router: 'breadth-first' },
    { architecture, set: { channelWidth: 'min' } },
    { architecture, packer: 'partsa', placer: 'vplace' },
    { architecture, set: { lutSize: 6, remap: true }, packer: 'multipart' },
    { device: 'hsra', set: { growth: 0.67, channelWidth: 'min' } },
    { device: 'hsra', set: { channelWidth: 12 }, placer: 'independence' },
    { device: 'triptych', set: { effort: 0.2 } },
    { device: 'triptych', set: { effort: 0.2, rlbInputs: 4 } },
  ])('is the input, in case %#', async (options) => {
    const { artifacts } = hastily(blif, options);
    expect(await areEquivalent(blif, artifacts['routed.blif'])).toBe(true);
  });

  it('is told from another, and keeps constants, buffers, repeats and lone registers', async () => {
    const odd = `.model odd\n.inputs clk a b idle\n.outputs zero one a2 q r y y2\n.names zero\n.names one\n1\n.names a a2\n1 1
.latch a q re clk 1\n.latch one r re clk 0\n.names a one a b y\n1110 1\n.names y y2\n1 1\n.names a b dead\n11 1\n.end\n`;
    const { artifacts, utilization, depth } = hastily(odd, { architecture });
    for (const suffix of ['mapped.blif', 'routed.blif'])
      expect(await areEquivalent(odd, artifacts[suffix])).toBe(true);
    expect(await areEquivalent(odd.replace('1110', '1111'), artifacts['routed.blif'])).toBe(false);
    expect([utilization.logicCells.used, utilization.pads.used, depth]).toEqual([5, 10, 1]);
  });

  it('follows a run of edits, each of which keeps most cells and routes', async () => {
    let text = randomBlif(2, { luts: 300 });
    let earlier = hastily(text, { architecture });
    for (let edit = 1; edit <= 4; edit++) {
      earlier = hastily((text = editBlif(text, 0.01, edit)), { architecture, earlier });
      expect([earlier.scope, earlier.reuse.cells > 0.8, earlier.reuse.routes > 0.6]).toEqual([
        'macro',
        true,
        true,
      ]);
    }
    expect(await areEquivalent(text, earlier.artifacts['routed.blif'])).toBe(true);
  });
});

describe('the least channel width', () => {
  const at = (channelWidth) => hastily(blif, { set: { preset: 'challenge', channelWidth } });
  const least = at('min');

  it('routes when it is asked for, and a narrower one says where it is congested', () => {
    expect(at(least.channelWidth).channelWidth).toBe(least.channelWidth);
    expect(at('min').artifacts).toEqual(least.artifacts);
    expect(faultOf(() => at(2))).toMatchObject({
      code: 'unroutable',
      file: 'design.blif',
      message: expect.stringMatching(/around tile \(\d+, \d+\), near \S+/),
      hint: expect.stringMatching(/(gate|in|state)\d+.* need one wire there/),
    });
  });

  it('has .place and .route files in which wires touch, keep their track and are never shared', () => {
    const places = least.artifacts.place
      .split('\n')
      .slice(5, -1)
      .map((line) => line.split('\t'));
    expect(new Set(places.map(([, ...place]) => place.slice(0, 3).join())).size).toBe(
      least.job.design.cells.count,
    );
    const owners = new Map();
    for (const net of least.artifacts.route.split('\nNet ').slice(1)) {
      const nodes = [...net.matchAll(/(\w+) \((\d+),(\d+)\) +\w+: (\d+)/g)].map(([text, kind, ...rest]) => {
        const [x, y, track] = rest.map(Number);
        return { text, kind, track, x: x + (kind === 'CHANY') / 2, y: y + (kind === 'CHANX') / 2 };
      });
      const [, x, y] = places.find(([name]) => name === /\((\S+)\)/.exec(net)[1]);
      expect(nodes[0]).toMatchObject({ kind: 'SOURCE', x: Number(x), y: Number(y) });
      nodes.forEach((node, at) => {
        const before = nodes[at - 1] ?? node;
        if (before.kind === 'SINK') return expect(owners.get(node.text)).toBe(net);
        expect(Math.abs(node.x - before.x) + Math.abs(node.y - before.y)).toBeLessThanOrEqual(1);
        if (node.kind === 'SINK') return;
        expect(owners.has(node.text)).toBe(false);
        owners.set(node.text, net);
        if (node.kind.startsWith('CHAN')) expect(node.track).toBeLessThan(least.channelWidth);
        if (node.kind.startsWith('CHAN') && before.kind.startsWith('CHAN'))
          expect(node.track).toBe(before.track);
      });
    }
    expect([...owners.keys()].filter((text) => text.startsWith('CHAN'))).toHaveLength(least.wirelength);
  });
});

describe('the checker of a configuration', () => {
  const { artifacts, netlist, job } = hastily(blif, { architecture });
  const claims = claimsOf(gatherLogic(netlist, 4, []));
  const check = (lines) =>
    compare(new ConfigurationReader(job.fabric).read(lines.join('\n')).blocks, netlist, claims);
  const lines = artifacts.config.split('\n');
  const flip = (digit) => String(1 - digit);

  it.each([
    ['a block or path left out', /^(lut|register|input|output|path)/, () => ''],
    ['a bit of a table', /^(lut|register)/, (line) => line.replace(/[01](?=[01]{15})/, flip)],
    ['a power-up value', /^register/, (line) => line.replace(/.$/, flip)],
    ['a clock', /^register/, (line) => line.replace(' clk ', ' in0 ')],
    [
      'a slot',
      /^(lut|register)/,
      (line) => line.replace(/^(\S+ \d+ \d+) (\d)/, (_, head, slot) => `${head} ${(+slot + 1) % 5}`),
    ],
    ['a switch that there is not', /^path/, (line) => line.replace(/\d+$/, (wire) => +wire + 500)],
    ['a second driver', /^path/, (line) => `${line}\n${line}`],
  ])('notices %s, wherever it is', (_, kind, damage) => {
    check(lines);
    const places = [...lines.keys()].filter((at) => kind.test(lines[at]));
    expect(places.length).toBeGreaterThan(5);
    for (const at of places)
      expect(faultOf(() => check(lines.with(at, damage(lines[at])))).code).toBe('check-failed');
  });
});

describe('the papers’ set pieces', () => {
  it('PathFinder resolves first-order congestion in any order, and second-order only with history', () => {
    expect(papers.inEveryOrder(papers.FIRST_ORDER).map((nets) => papers.negotiates(nets))).not.toContain(
      false,
    );
    expect([{}, { historyFactor: 0 }].map((style) => papers.negotiates(papers.SECOND_ORDER, style))).toEqual([
      true,
      false,
    ]);
  });

  it('Triptych has the published hop counts, and its cost flags a pair that cannot be fed', () => {
    expect(papers.triptychHops()).toEqual(papers.TRIPTYCH_HOPS);
    const [starved, fed] = [true, false].map(papers.starvedPair);
    expect([starved.isFlagged, faultOf(starved.route).code, fed.isFlagged]).toEqual([
      true,
      'unroutable',
      false,
    ]);
    expect(fed.route().routes).toBeDefined();
  });

  it('Independence keeps true totals through rejected moves, and the clustered lookahead never overestimates', () => {
    const result = hastily(blif, { set: { channelWidth: 8 } });
    const { running, counted } = papers.independenceTotals(result);
    expect(running).toEqual(counted);
    const { above, informed } = papers.overestimates(result.job.fabric);
    expect([above, informed > 1000]).toEqual([0, true]);
  });

  it('forks are isochronic when asked for, and the checker notices when they are not', () => {
    const { blif: forked, sinksOf } = papers.forkedCircuit(4, 3);
    const forks = `in0:${sinksOf(0)} in1:${sinksOf(1)} in2:g2_0<g2_2 in3:g3_2<g3_1`;
    const checked = (set) => {
      const { artifacts, job } = hastily(forked, { device: 'triptych', set: { effort: 1, ...set } });
      return checkForks(
        job.fabric,
        new ConfigurationReader(job.fabric).read(artifacts.config),
        parseForks(forks),
      );
    };
    checked({ forks });
    expect(faultOf(() => checked({})).message).toContain('not isochronic');
    expect(faultOf(() => checked({ forks: 'in0:g0_0,g1_0' })).message).toBe('No cell g1_0 reads in0.');
  });
});
