// Reads SDC text against a small packed design.
import { pack } from '../../dist/src/families/ice40/pack/pack.js';
import { chipOf, NO_CONSTRAINTS } from './flow.js';
import { NetlistBuilder } from './netlists.js';

/** `clk` and `aux` are clocks, and `half` is divided from `clk`. `spare` is not connected. */
function smallNetlist() {
  const builder = new NetlistBuilder();
  const [clk, aux, d0, d1] = ['clk', 'aux', 'd[0]', 'd[1]', 'spare'].map((name) =>
    builder.port('input', name),
  );
  const register = (name, clock, data) => builder.register(clock, data, builder.net(name));
  const half = builder.net('half');
  builder.register(clk, builder.lut([half], 1), half);
  const [first, second] = [register('u.first', clk, d0), register('u.second', clk, d1)];
  const mixed = builder.lut([first, second], 6, builder.net('mixed$1'));
  builder.port('output', 'q', register('v.first', clk, mixed));
  builder.port('output', 'r', register('slow', half, mixed));
  builder.port('output', 's', register('other', aux, d0));
  return builder;
}

/** The constraints, the clocks that result, and the warnings about the file as `LINE: MESSAGE`. */
export function read(text) {
  const { timing, warnings } = pack(chipOf('hx1k'), smallNetlist(), {
    ...NO_CONSTRAINTS,
    sdc: { file: 'a.sdc', text },
  });
  const own = warnings.filter(({ file }) => file === 'a.sdc');
  return {
    ...timing.constraints,
    waveformOf: (wanted) =>
      timing.network.clocks.find(({ name, sdcName }) => (sdcName ?? name) === wanted)?.waveform,
    warned: own.map(({ line, message }) => `${line}: ${message}`),
    hints: own.map(({ hint }) => hint),
  };
}
