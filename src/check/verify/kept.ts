// Finds what the user asked to keep and the netlist lacks. No signal shows such a difference.
import { type Cell, describeCell, isSet, type Port, type Properties } from '../../netlist/netlist.js';
import type { Activity } from './activity.js';
import { nodeOf } from './graph.js';
import type { Guesses } from './guesses.js';
import { isFromYosys, type Pairing } from './pairing.js';
import type { ComparePoint } from './points.js';
import type { ModelledRegister } from './side.js';

/** The attribute of a cell of a module or an instance that is marked `keep_hierarchy`. */
export const KEEP_HIERARCHY_MARK = 'refit_kept_apart';

const instanceOf = ({ cell }: ModelledRegister): string =>
  cell.name.slice(0, cell.name.lastIndexOf('.$') + 1);

/** An attribute's value, with a number in its shortest form. */
const valueIn = (attributes: Properties, key: string): string | undefined =>
  attributes[key]?.replace(/^0+(?=[01]+$)/, '');

function lostAttribute({ design, netlist, points, family }: Pairing): ComparePoint | undefined {
  const attributesOf = (item: Port | Cell): Properties => ({
    ...('type' in item && family.impliedAttributes?.(item)),
    ...item.attributes,
  });
  const others = new Map([...netlist.ports, ...netlist.cells].map((each) => [each.name, each]));
  for (const item of [...design.module.ports, ...design.module.cells]) {
    const { name, source } = item;
    if (!others.has(name)) continue;
    const [own, other] = [item, others.get(name)!].map(attributesOf);
    const lost = family.attributes.find(
      (key) => isSet(own, key) && valueIn(other, key) !== valueIn(own, key),
    );
    if (lost)
      return points.addFault({ name, source }, `The netlist has lost the ${lost} attribute of ${name}.`);
  }
  return undefined;
}

/** Finds an attribute or a kept cell that the netlist has lost. */
export const findLost = (pairing: Pairing, guesses: Guesses, activity: Activity): ComparePoint | undefined =>
  lostAttribute(pairing) ?? lostCell(pairing, guesses, activity);

function lostCell(
  pairing: Pairing,
  { chosen, residual }: Guesses,
  activity: Activity,
): ComparePoint | undefined {
  const { design, netlist, sources, points } = pairing;
  const names = new Set(netlist.cells.map(({ name }) => name));
  const cell = design.module.cells.find(
    ({ name, type, attributes }) =>
      type[0] !== '$' && isSet(attributes, 'keep') && !names.has(name) && !name.includes('genblk'),
  );
  if (cell) return points.addFault(cell, `${describeCell(cell)} is marked keep, but is not in the netlist.`);
  // Yosys keeps a marked wire, but not the register that drives it.
  if (isFromYosys(netlist, pairing.family)) return undefined;

  const keptNames = new Set(
    design.module.signals.flatMap(({ name, attributes }) => (isSet(attributes, 'keep') ? name : [])),
  );
  const named = new Map(
    sources.registers.flatMap((each) => (each.partner ? [[nodeOf(each.held.value), each]] : [])),
  );
  const mayDuplicateInInstance = (register: ModelledRegister): boolean =>
    sources.registers.some(
      (own) =>
        own.partner &&
        instanceOf(own) === instanceOf(register) &&
        [false, true].some((isInverted) => activity.agree(register, own.partner!.register, isInverted)),
    );
  const hasSpare = residual.some(({ unknownLatch }) => !unknownLatch);
  for (const register of sources.registers.filter(({ partner }) => !partner)) {
    const place = { name: pairing.nameOf(register), source: register.source };
    const isMarked = register.names.some(
      (name) => keptNames.has(name) || keptNames.has(name.replace(/\[-?\d+\]$/, '')),
    );
    if ((isMarked || isSet(register.cell.attributes, 'keep')) && !chosen.has(register) && !hasSpare)
      return points.addFault(place, `Register ${place.name} is marked keep, but is not in the netlist.`);
    const other = named.get(nodeOf(chosen.get(register)?.value ?? 0));
    if (
      other &&
      isSet(register.cell.attributes, KEEP_HIERARCHY_MARK) &&
      isSet(other.cell.attributes, KEEP_HIERARCHY_MARK) &&
      !mayDuplicateInInstance(register)
    )
      return points.addFault(
        place,
        `Register ${place.name} is in a keep_hierarchy module, but the netlist has merged it with ${pairing.nameOf(other)}.`,
      );
  }
  return undefined;
}
