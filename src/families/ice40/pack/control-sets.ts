// The clock, enable and reset that the flip-flops of a tile must share, with the timing that goes with them.
import { getOrMake } from '../../../base/maps.js';
import { Tuples } from '../../../base/tuples.js';
import type { Endpoint, OutputKind } from '../../../design/packed.js';
import { type Bit, type Cell, HIGH, isNet, LOW } from '../../../netlist/netlist.js';
import { FLIP_FLOPS } from '../primitives.js';
import { portOf, SITE } from '../sites.js';
import type { InputKindWithRole } from './cell.js';
import { kindOf, type LogicModel, type InputKinds, withCapture } from './logic-model.js';
import type { Wiring } from '../../wiring.js';

export interface ControlSet {
  readonly key: string;
  /** The control inputs that must be connected. */
  readonly inputs: readonly { bit: Bit; kind: InputKindWithRole }[];
  readonly inputKinds: InputKinds;
  readonly output: OutputKind;
}

const OUT = portOf(SITE.logic, 'out');
const CLOCK_PORT = portOf(SITE.logic, 'clk');

export class ControlSets {
  private readonly numbers: Tuples;
  private readonly ways = new Map<string, InputKinds>();
  private readonly sets: ControlSet[] = [];

  constructor(
    private readonly wiring: Wiring,
    private readonly model: LogicModel,
  ) {
    this.numbers = new Tuples(wiring.netlist.cells.length);
  }

  /** A flip-flop's control set. Flip-flops that can share a tile get the same key. */
  of(flipFlop: Cell): ControlSet {
    const { wiring } = this;
    const { falling, hasEnable, resetPort, isAsync } = FLIP_FLOPS.get(flipFlop.type)!;
    const clock = wiring.input(flipFlop, 'C');
    const enable = hasEnable ? wiring.input(flipFlop, 'E', 0, HIGH) : HIGH;
    const reset = resetPort ? wiring.input(flipFlop, resetPort) : LOW;
    const form = Number(falling) + 2 * Number(isAsync);
    return (this.sets[this.numbers.numberOf(clock, enable, reset, form)] ??= this.make(clock, enable, reset, {
      falling,
      isAsync,
    }));
  }

  private make(
    clock: Bit,
    enable: Bit,
    reset: Bit,
    { falling, isAsync }: { falling: boolean; isAsync: boolean },
  ): ControlSet {
    const { controlPins, checks, launch, toRegister } = this.model;
    const at = ({ delay, hold, isAsync }: Endpoint): Endpoint | undefined =>
      isNet(clock) ? { clock, clockPort: CLOCK_PORT, falling, delay, hold, isAsync } : undefined;
    const inputs: ControlSet['inputs'][number][] = [];
    const connect = (bit: Bit, role: 'clock' | 'enable' | 'reset', capture?: Endpoint): number =>
      inputs.push({ bit, kind: kindOf(controlPins[role], undefined, capture, role) });
    if (clock !== LOW) connect(clock, 'clock');
    if (enable !== HIGH) connect(enable, 'enable', at(checks.enable));
    if (reset !== LOW) connect(reset, 'reset', at(isAsync ? checks.asyncReset : checks.reset));
    const inputKinds = isNet(clock)
      ? getOrMake(this.ways, `${clock} ${falling}`, () => withCapture(toRegister, at(checks.data)!))
      : toRegister;
    return {
      key: `${clock} ${falling} ${enable} ${reset}`,
      inputs,
      inputKinds,
      output: { port: OUT, launch: at({ delay: launch }) },
    };
  }
}
