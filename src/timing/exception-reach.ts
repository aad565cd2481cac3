// Finds where an exception may cover more paths than the user named, or fewer, because of what synthesis did.
import { listSome } from '../base/diagnostic.js';
import { getOrMake, memoized } from '../base/maps.js';
import type { DesignObject } from '../constraints/timing.js';
import type { Bit, Netlist } from '../netlist/netlist.js';
import { instanceOf, possibleRegisterNamesOf, registerNamesOf } from '../netlist/register-names.js';
import type { ChipModel } from './model.js';
import type { DesignObjects } from './objects.js';

type Doubt = readonly [message: string, hint: string];

const THROUGH_HINT =
  'Registers outlast mapping: name them with -from and -to. `refit report` shows what is covered.';

/** The names by which `named` has each register, by the register's net. */
function namesOnRegisters(objects: DesignObjects, named: readonly DesignObject[]): Map<Bit, Set<string>> {
  const namesOn = new Map<Bit, Set<string>>();
  for (const object of named) {
    const register = objects.registerOf(object);
    if (register) getOrMake(namesOn, register.bit, () => new Set()).add(register.name);
  }
  return namesOn;
}

/** Where the netlist does not say what was merged: all the names of each register that is named by only some. */
function undecidedNames(netlist: Netlist, namesOn: Map<Bit, Set<string>>): string[] {
  if (netlist.mergedRegisters) return [];
  return [...namesOn].flatMap(([bit, own]) => {
    const all = possibleRegisterNamesOf(netlist).get(bit) ?? [];
    return all.some((name) => !own.has(name)) ? all : [];
  });
}

/** The names of the registers that synthesis merged with those in `namesOn`, and that are not named too. */
function mergedWith(netlist: Netlist, namesOn: Map<Bit, Set<string>>): string[] {
  return (netlist.mergedRegisters ?? []).flatMap(({ bit, names }) => {
    const own = namesOn.get(bit);
    if (!own) return [];
    const all = registerNamesOf(netlist).get(bit) ?? names;
    // One register may have several names in its instance, so their number alone does not show that all are named.
    const instances = new Set([...own].map(instanceOf));
    return own.size < names.length || all.some((name) => !instances.has(instanceOf(name))) ? all : [];
  });
}

/** The LUTs that read each net. */
const gatesReading = memoized(({ netlist, logicOf }: ChipModel) => {
  const gates = new Map<Bit, { output: Bit; inputs: readonly Bit[] }[]>();
  for (const output of netlist.cells.flatMap(({ ports }) => ports.O ?? [])) {
    const logic = logicOf(output);
    if (!logic || !('inputs' in logic)) continue;
    for (const input of logic.inputs)
      getOrMake(gates, input, () => []).push({ output, inputs: logic.inputs });
  }
  return gates;
});

/**
 * The nets of a `-through` list that mapping may have passed by: a LUT drives each, and another that is not in the list
 * reads all of that LUT's inputs. A copy of the logic that is cut at other nets cannot be seen.
 */
function bypassedIn(objects: DesignObjects, list: readonly DesignObject[]): string[] {
  const model = objects.graph.model!;
  const nets = list.flatMap((object) =>
    object.kind === 'net' ? [{ name: object.name, bit: objects.placeOf(object).bit! }] : [],
  );
  const listed = new Set(nets.map(({ bit }) => bit));
  const isBypassed = ({ bit }: { bit: Bit }): boolean => {
    const logic = model.logicOf(bit);
    if (!logic || !('inputs' in logic)) return false;
    return (gatesReading(model).get(logic.inputs[0]) ?? []).some(
      ({ output, inputs }) => !listed.has(output) && logic.inputs.every((input) => inputs.includes(input)),
    );
  };
  return nets.filter(isBypassed).map(({ name }) => name);
}

/** The registers in `named` that stand for others too. */
export function* doubtsOnRegisters(objects: DesignObjects, named: readonly DesignObject[]): Generator<Doubt> {
  const { netlist } = objects.graph.model!;
  const namesOn = namesOnRegisters(objects, named);
  const [merged, undecided] = [mergedWith(netlist, namesOn), undecidedNames(netlist, namesOn)];
  if (merged.length > 0)
    yield [
      `Synthesis merged the equal registers ${listSome(merged)}, so this holds for all of them.`,
      '(* keep *) on a register keeps it apart.',
    ];
  if (undecided.length > 0)
    yield [
      `This holds for all of ${listSome(undecided)}. The netlist does not say which are wires and which are registers that were merged.`,
      'If that is meant, name them all. Refit can tell them apart if it is given the Verilog.',
    ];
}

/** The same for a `-through` list, and its nets that were removed or may be passed by. */
export function* doubtsOnThrough(objects: DesignObjects, list: readonly DesignObject[]): Generator<Doubt> {
  yield* doubtsOnRegisters(objects, list);
  const removed = [...new Set(objects.removedBeside(list))];
  if (removed.length > 0)
    yield [
      `Synthesis removed ${listSome(removed)}, so this misses any path that went through there.`,
      THROUGH_HINT,
    ];
  const bypassed = bypassedIn(objects, list);
  if (bypassed.length > 0)
    yield [
      `Other logic reads all the inputs of ${listSome(bypassed)}. If mapping copied that net's logic there, this misses the paths through the copy.`,
      THROUGH_HINT,
    ];
}
