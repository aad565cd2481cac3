// What a report says of a layout on a fabric of LUTs.
import { driversOf, type Layout } from '../../../design/design.js';
import { positionX, positionY } from '../../../fabric/fabric.js';
import type { RegisterEstimates } from '../target.js';
import type { DeviceModel, OnChip } from './architecture.js';
import type { Logic } from './logic.js';
import { estimateRegisters } from './retime/estimates.js';

export function wirelengthOf({ deviceModel: { fabric, classes }, layout: { routes } }: OnChip): number {
  let total = 0;
  driversOf(fabric, routes)
    .wires()
    .forEach((wire) => {
      const box = fabric.wires.box[wire];
      const { name, length = 0 } = classes[fabric.wires.class[wire]];
      const [columns, rows] = [positionX(box >> 16) - positionX(box), positionY(box >> 16) - positionY(box)];
      total += Math.min(
        length,
        1 + (name === 'CHANX' ? columns : name === 'CHANY' ? rows : Math.max(columns, rows)),
      );
    });
  return total;
}

export const registersIn = ({ blocks }: Logic): number => blocks.filter(({ register }) => register).length;

export function registerEstimatesOf(
  { fabric, classes }: DeviceModel,
  logic: Logic,
  { routes: { paths } }: Layout,
): RegisterEstimates {
  const isTrack = (id: number): boolean =>
    classes[fabric.wires.class[fabric.switches.target[id]]].length !== undefined;
  let wires = 1;
  for (let at = 0; at < paths.first.length - 1; at++)
    wires = Math.max(
      wires,
      paths.items.subarray(paths.first[at], paths.first[at + 1]).filter(isTrack).length,
    );
  return estimateRegisters(
    logic.blocks.filter(({ register }) => !register || register.data).length,
    registersIn(logic),
    wires,
  );
}
