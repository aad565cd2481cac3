// Makes a chip from the device data in the package.
import { sum } from '../../base/arrays.js';
import { fail } from '../../base/diagnostic.js';
import type { DeviceData, PartRequest } from '../family.js';
import { Ecp5Chip } from './chip.js';
import {
  type DieDatabase,
  dieFile,
  type GradeRecord,
  GRADES_FILE,
  graphFile,
  lookaheadFile,
  TILE_TYPES_FILE,
} from './database.js';
import { Delays } from './delays.js';
import { openLookahead } from './lookahead.js';
import { gradeOf, PARTS } from './parts.js';
import { TileTypes } from './tile-types.js';

const parse = <Value>(data: DeviceData, name: string): Value =>
  JSON.parse(new TextDecoder().decode(data(name)));

export const loadDatabase = (device: string, data: DeviceData): DieDatabase =>
  parse(data, dieFile(PARTS[device].die));

export function loadChip(data: DeviceData, request: PartRequest): Ecp5Chip {
  const part = PARTS[request.device];
  const { device, package: packageName = part.defaultPackage, speed = part.speeds![0] } = request;
  const die = loadDatabase(device, data);
  if (!Object.hasOwn(die.packages, packageName))
    fail('usage', `The ${device} has no package ${packageName}.`, {
      hint: `It comes in ${Object.keys(die.packages).join(', ')}.`,
    });
  const grades = parse<Record<string, GradeRecord>>(data, GRADES_FILE);
  const grade = grades[gradeOf(part, speed)];
  const lookahead = data(lookaheadFile(part.die));
  return new Ecp5Chip(
    { device, packageName, speed },
    {
      die,
      types: new TileTypes(parse(data, TILE_TYPES_FILE)),
      delays: new Delays(grade),
      graph: data(graphFile(part.die))!,
      lookahead:
        lookahead &&
        openLookahead(lookahead, die.width * die.height, sum(grade.switches) / sum(grades[6].switches)),
    },
  );
}
