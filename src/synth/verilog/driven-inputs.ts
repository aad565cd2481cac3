// Finds the input ports that a module drives itself. In Verilog the value reaches the parent; in Yosys it does so only
// on flattening.
import { memoized } from '../../base/maps.js';
import type { CellLibrary } from '../../netlist/netlist.js';
import { connectionsOf, instantiations } from './instances.js';
import type { VerilogDesign, VerilogModule } from './modules.js';
import { directionsOf } from './outline.js';
import { afterBracket, afterSemicolon, isName, plainName, splitAtCommas, type Token } from './tokens.js';
import { placesOf } from './words.js';

/** The names that these tokens drive when they are the target of an assignment, up to any `=`. */
export function targetsIn(tokens: Token[]): Token[] {
  const names: Token[] = [];
  for (let at = 0; at < tokens.length && tokens[at].text !== '=';) {
    if (isName(tokens[at].text) && tokens[at - 1]?.text !== '.' && tokens[at + 1]?.text !== '.')
      names.push(tokens[at]);
    at = /^[[(]$/.test(tokens[at].text) ? afterBracket(tokens, at) : at + 1;
  }
  return names;
}

/** An input where it is assigned, or where it is connected to a port of an instance. */
interface Use {
  input: Token;
  port?: { type: string; name: string };
}

const usesOfInputs = memoized((module: VerilogModule): Use[] => {
  const { tokens } = module;
  const directions = directionsOf(module);
  const assigned = placesOf(tokens, 'assign').flatMap((at) =>
    splitAtCommas(tokens.slice(at + 1, afterSemicolon(tokens, at) - 1)).flatMap(targetsIn),
  );
  const connected = instantiations(module, isName).flatMap(({ type, instances }) =>
    instances
      .flatMap((instance) => connectionsOf(tokens, instance))
      .flatMap(({ name, value }) => targetsIn(value).map((input) => ({ input, port: { type, name } }))),
  );
  return [...assigned.map((input) => ({ input })), ...connected].filter(
    ({ input }) => directions.get(plainName(input.text)) === 'input',
  );
});

/** The direction of a port of a module or of a library cell, by its name or as `$1`. Undefined if that is not known. */
export type DirectionOf = (type: string, port: string) => string | undefined;

export const directionsIn =
  ({ modules }: VerilogDesign, library: CellLibrary): DirectionOf =>
  (type, port) =>
    library.get(type)?.get(port)?.direction ??
    (modules.has(type) ? directionsOf(modules.get(type)!).get(port) : undefined);

/** The token of each input where it is driven: by an `assign`, or by an output of a module or of a library cell. */
export function drivenInputs(module: VerilogModule, design: VerilogDesign, library: CellLibrary): Token[] {
  const directionOf = directionsIn(design, library);
  const isDriven = ({ port }: Use): boolean => !port || directionOf(port.type, port.name) === 'output';
  return usesOfInputs(module)
    .filter(isDriven)
    .map(({ input }) => input);
}
