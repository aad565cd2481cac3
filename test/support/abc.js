// ABC as the judge of whether two BLIF files are the same circuit.
import { Project, run } from './project.js';

/** Refit names a register after the port that it drives through buffers. This gives it its name in `first` again. */
function withRegisterNames(first, second) {
  const feeder = new Map(
    [...first.matchAll(/^\.names\s+(\S+)\s+(\S+)\s*\n1 1$/gm)].map(([, from, to]) => [to, from]),
  );
  const origin = (net) => (feeder.has(net) ? origin(feeder.get(net)) : net);
  return second.replace(/^\.latch (\S+) (\S+)( .*)$/gm, (line, data, net, rest) =>
    origin(net) === net ? line : `.latch ${data} ${origin(net)}${rest}\n.names ${origin(net)} ${net}\n1 1`,
  );
}

/**
 * From power-up, when a register without a value is 0. Unless `registersMatch`, which is far quicker, they need not
 * correspond by name.
 */
export async function areEquivalent(first, second, { registersMatch = false } = {}) {
  const zeroed = (text) => text.replace(/^(\.latch\s.*\s)[23][ \t]*$/gm, '$10');
  const { folder } = Project.of({
    'first.blif': zeroed(first),
    'second.blif': zeroed(registersMatch ? withRegisterNames(first, second) : second),
  });
  const abc = async (command) =>
    (await run('yosys-abc', ['-c', `${command} first.blif second.blif`], { cwd: folder })).stdout;
  const VERDICT = /Networks are (NOT EQUIVALENT|equivalent)/i;
  let said = registersMatch || !/^\.latch/m.test(first) ? await abc('cec') : '';
  if (!VERDICT.test(said)) said = await abc('dsec');
  if (!VERDICT.test(said)) throw new Error(said);
  return /Networks are equivalent/.test(said);
}

/** Both are files of the project. Yosys makes BLIF of the first. */
export async function areVerilogAndBlifEquivalent(project, verilog, blif) {
  const script =
    'synth -flatten -noabc -nofsm; setundef -zero -init; dffunmap; write_blif -noalias source.blif';
  await run('yosys', ['-q', '-p', script, verilog], { cwd: project.folder });
  return areEquivalent(project.read('source.blif'), project.read(blif));
}
