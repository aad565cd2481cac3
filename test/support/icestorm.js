// Asks IceStorm's tools about a bitstream.
import { readFileSync } from 'node:fs';
import { run } from './project.js';

/** The Fmax of the paths between registers, in MHz. */
export async function icetime(asc, device) {
  const { stdout } = await run('icetime', ['-i', '-d', device, asc]);
  return 1000 / Number(/Timing estimate: ([\d.]+) ns/.exec(stdout)[1]);
}

export async function icepack(asc) {
  await run('icepack', [asc, `${asc}.icepack`]);
  return readFileSync(`${asc}.icepack`);
}
