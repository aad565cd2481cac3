// Writes a timed netlist as structural Verilog. Its cells are empty modules: it is for timing, not for simulation.
import { type CellPort, type CellType, portsOf } from './cell-types.js';
import { verilogName } from './names.js';
import type { Instance, TimedNetlist } from './timed-netlist.js';

function moduleOf({ name, example }: CellType): string[] {
  const ports = portsOf(example);
  return [
    `module ${name} (${ports.map((port) => port.name).join(', ')});`,
    ...ports.map(
      (port) => `  ${port.direction} ${port.isBus ? `[${port.pins.length - 1}:0] ` : ''}${port.name};`,
    ),
    'endmodule',
  ];
}

export function writeVerilog(netlist: TimedNetlist, types: Map<Instance, CellType>): string {
  function connectionOf({ name, isBus, pins }: CellPort): string {
    const nets = Array.from(pins, (pin) => verilogName(pin?.net ?? netlist.addWire())).reverse();
    return `.${name}(${isBus ? `{${nets.join(', ')}}` : nets[0]})`;
  }
  // This adds a wire for each gap in a bus, so it comes before the wires are declared.
  const instances = [...types].map(
    ([instance, type]) =>
      `  ${type.name} ${verilogName(instance)}(${portsOf(instance).map(connectionOf).join(', ')});`,
  );
  return [
    ...[...new Set(types.values())].flatMap(moduleOf),
    `module ${verilogName({ name: netlist.top })}(${netlist.ports.map(verilogName).join(', ')});`,
    ...netlist.ports.map(
      (port) => `  ${port.direction} ${port.range ? `[${port.range.join(':')}] ` : ''}${verilogName(port)};`,
    ),
    ...netlist.wires.map((wire) => `  wire ${verilogName(wire)};`),
    ...instances,
    'endmodule\n',
  ].join('\n');
}
