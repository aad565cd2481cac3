// Writes a layout as the chip's configuration. docs/research/kernels.md has the format.
import { type Layout, switchesOn } from '../../../design/design.js';
import { type Fabric, pinWire } from '../../../fabric/fabric.js';
import type { Kernel } from '../../kernel/kernel.js';
import { unitFor } from '../../kernel/opcodes.js';
import { unrollingOf } from './unroll.js';

export const CONFIGURATION_FORMAT = 1;

export function configure(
  fabric: Fabric,
  { operations, memories, wordBits }: Kernel,
  layout: Layout,
  times: Int32Array,
): string {
  const { chip, phases } = unrollingOf(fabric);
  const lines = new Set([
    `refit-word-configuration ${CONFIGURATION_FORMAT}`,
    `machine ${wordBits} ${phases}`,
  ]);
  operations.forEach(({ name, opcode, operands, argument }, cell) => {
    const unit = Math.floor(layout.sites[cell] / phases);
    const isAccess = unitFor(opcode) === 'ram';
    if (isAccess)
      lines.add(
        [
          'memory',
          unit,
          memories[argument].name,
          memories[argument].words,
          ...memories[argument].contents,
        ].join(' '),
      );
    const pins = Array.from({ length: 1 + operands.length }, (_, port) => pinWire(chip.fabric, unit, port));
    lines.add(['operation', unit, times[cell], name, opcode, isAccess ? 0 : argument, ...pins].join(' '));
  });
  switchesOn(fabric, layout.routes).forEach((id) => {
    const [source, wire] = [fabric.switches.source[id], fabric.switches.target[id]];
    const { isRegister, isStatic } = chip.classes[fabric.wires.class[wire]];
    const ends = [wire, source].map((each) => Math.floor(each / phases));
    lines.add([isRegister ? 'register' : 'wire', isStatic ? '*' : source % phases, ...ends].join(' '));
  });
  return `${[...lines].join('\n')}\n`;
}
