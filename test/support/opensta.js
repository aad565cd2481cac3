// OpenSTA as the judge of the timing engine: both time one layout under one SDC file, endpoint by endpoint.
import { spawnSync } from 'node:child_process';
import { Compiler } from '../../dist/daemon/compile/compiler.js';
import { CheckedLayout } from '../../dist/daemon/compile/outputs.js';
import { pointAt } from '../../dist/src/timing/graph.js';
import { plainName } from '../../dist/src/timing/export/names.js';
import { TimedNetlist } from '../../dist/src/timing/export/timed-netlist.js';
import { programOf } from '../../scripts/judges/list.js';
import { compileWith } from './compile.js';
import { Project } from './project.js';

export const OPENSTA = programOf('opensta');
const TOLERANCE_NS = 0.02;

function lower(slacks, key, slack) {
  slacks.set(key, Math.min(slack, slacks.get(key) ?? Infinity));
}

/** Refit's slacks, by the check and the endpoint's name in the exported netlist. */
function slacksOf({ job: { timing }, layout }) {
  const { graph, network, paths } = timing.setup;
  const { checkPins } = new TimedNetlist(network, layout.routes);
  const slacks = new Map();
  for (const check of ['setup', 'hold']) {
    const analysis = timing.analysisOf(check);
    for (let end = 0; end < paths.ends.count; end++) {
      if (!analysis.requirementAt(end)?.isConstrained) continue;
      const pin = checkPins[paths.ends.endpoint[end]];
      const name = pin
        ? `${pin.instance.name}/${plainName(pin)}`
        : pointAt(graph, graph.pinNode[paths.ends.pin[end]]).name;
      lower(slacks, `${check} ${name}`, analysis.slackAt(end));
    }
  }
  return slacks;
}

/** Builds a module called `top` with `sdf`. Gives the folder of its files, Refit's slacks and its diagnostics. */
export async function buildForOpenSta({ verilog, sdc, pcf, set, ...flags }) {
  const project = Project.of({ 'top.v': verilog, 'top.sdc': sdc, 'top.pcf': pcf ?? '', 'refit.json': {} });
  const compiler = new Compiler();
  // A build gives out its files, but not the timing that they were made from.
  const { of } = CheckedLayout;
  let checked;
  CheckedLayout.of = (packing, result) => of(packing, (checked = result));
  try {
    const { artifacts, diagnostics } = await compileWith(compiler, project, {
      ...{ files: ['top.v'], top: 'top', sdc: 'top.sdc', pcf: 'top.pcf', device: 'hx1k', sdf: true },
      set: { effort: 0.1, allowTimingFailure: true, allowUnconstrained: true, ...set },
      ...flags,
    });
    if (!artifacts) throw new Error(JSON.stringify(diagnostics));
    for (const suffix of ['sdf', 'fast.sdf', 'sdf.v', 'sdf.lib'])
      project.write(`top.${suffix}`, artifacts[suffix]);
    return { project, slacks: slacksOf(checked), diagnostics };
  } finally {
    CheckedLayout.of = of;
    await compiler.close();
  }
}

const scriptOf = (sdf, { derived = '', unrelated = '' }) => `
read_liberty top.sdf.lib
read_verilog top.sdf.v
link_design top
read_sdf -analysis_type on_chip_variation ${sdf}
source top.sdc
${derived}
${unrelated}
foreach clock [all_clocks] { if {[llength [get_property $clock sources]]} { set_propagated_clock $clock } }
foreach {check delay} {setup max hold min} {
  foreach end [find_timing_paths -path_delay $delay -group_count 100000 -endpoint_count 1] {
    puts "slack $check [get_full_name [[$end path] pin]] [expr {[$end slack] * 1e9}]"
  }
}
puts done
`;

/**
 * OpenSTA's slacks, each the worse of the two corners. `derived` has the clocks that Refit derives by itself, and
 * `unrelated` the groups of clocks that it does not time against each other. Any complaint of OpenSTA's is an error.
 */
export function openStaSlacks(project, added = {}) {
  const slacks = new Map();
  for (const sdf of ['top.sdf', 'top.fast.sdf']) {
    project.write('judge.tcl', scriptOf(sdf, added));
    const { stdout, stderr, signal } = spawnSync(OPENSTA, ['-no_init', '-no_splash', '-exit', 'judge.tcl'], {
      cwd: project.folder,
      encoding: 'utf8',
      timeout: 60_000,
    });
    const lines = `${stderr}${stdout}`.trim().split('\n');
    const others = lines.filter((line) => !line.startsWith('slack ')).join('\n');
    if (others !== 'done') throw new Error(`OpenSTA ${signal ? `ended with ${signal}` : 'said'}:\n${others}`);
    for (const [, check, name, slack] of lines.slice(0, -1).map((line) => line.split(' ')))
      lower(slacks, `${check} ${name.replaceAll('\\', '')}`, Number(slack));
  }
  return slacks;
}

/** A line for each endpoint whose slacks differ, or that only one of the two times. */
export function differences(ours, theirs) {
  const show = (slack) => slack?.toFixed(3) ?? 'untimed';
  return [...new Set([...ours.keys(), ...theirs.keys()])]
    .filter((key) => !(Math.abs(ours.get(key) - theirs.get(key)) <= TOLERANCE_NS))
    .map((key) => `${key}: Refit ${show(ours.get(key))}, OpenSTA ${show(theirs.get(key))}`);
}
