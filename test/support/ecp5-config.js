// Reads an ECP5's .config text: its settings outside the logic tiles, and where each pin of a pad or block gets its signal.
import { createHash } from 'node:crypto';
import { parseName, WireNames } from '../../dist/scripts/devices/ecp5/wire-names.js';
import { getOrMake } from '../../dist/src/base/maps.js';
import { PARTS } from '../../dist/src/families/ecp5/parts.js';
import { SITE } from '../../dist/src/families/ecp5/site-types.js';
import { PLACE_WIRES, WIRE_STRIDE } from '../../dist/src/families/ecp5/wires.js';

/** The end of the name of a wire that is a pin of a pad or block. */
const PIN =
  /_(PIO|S?IOLOGIC|EBR|MULT18|PLL|CCLK|JTAG|OSC|DTR|GSR|DQS|DDRDLL|CLKDIV\d|(?:BRG)?ECLKSYNC\d|ECLKBRIDGECS\d|DCS\d)$/;

const parsedNames = new Map();

export class ConfigText {
  /** Each tile's lines, by its index. */
  lines = new Map();
  #ramHashes = new Map();
  /** The source of each wire that a switch or a link can drive, and the wires whose switch the text names. */
  #drivers = new Map();
  #switched = new Set();

  constructor(chip, text) {
    this.chip = chip;
    this.names = new WireNames(chip.die, PARTS[chip.device].die);
    const indices = new Map(chip.tiles.map(({ name, type }, tile) => [`.tile ${name}:${type}`, tile]));
    for (const record of text.split(/\n(?=\.)/)) {
      const [head, ...lines] = record.trim().split('\n');
      if (indices.has(head)) this.lines.set(indices.get(head), lines);
      if (head.startsWith('.bram_init'))
        this.#ramHashes.set(
          Number(head.split(' ')[1]),
          createHash('sha1').update(lines.join()).digest('hex'),
        );
    }
    chip.tiles.forEach((_, tile) => this.#readWiring(tile));
  }

  #readWiring(tile) {
    const { x, y, type } = this.chip.tiles[tile];
    const join = (sinkName, sourceName, isNamed) => {
      const [sink, source] = [sinkName, sourceName].map((name) =>
        this.names.resolve(
          x,
          y,
          getOrMake(parsedNames, name, () => parseName(name)),
        ),
      );
      if (sink === undefined || source === undefined || this.#switched.has(sink)) return;
      // The database also has links through the blocks, from pin to pin.
      if (PIN.test(sink) && PIN.exec(sink)[1] === PIN.exec(source)?.[1]) return;
      this.#drivers.set(sink, source);
      if (isNamed) this.#switched.add(sink);
    };
    const { muxes, links } = type === 'PLC2' ? { muxes: {}, links: [] } : this.chip.typeOf(tile).wiring;
    for (const [sink, source] of links)
      if (!sink.endsWith('CIBTEST') && !source.endsWith('CIBTEST')) join(sink, source);
    if (!/^V?CIB/.test(type))
      for (const [sink, sources] of Object.entries(muxes))
        for (const source in sources) if (sources[source].every((bit) => (bit & 1) === 0)) join(sink, source);
    for (const line of this.lines.get(tile) ?? [])
      if (line.startsWith('arc:')) join(...line.split(' ').slice(1), true);
  }

  /** A wire as `X,Y,NAME`. */
  nameOf(wire) {
    if (typeof wire === 'string') return wire;
    const [place, { width }] = [Math.floor(wire / WIRE_STRIDE), this.chip.die];
    return `${place % width},${Math.floor(place / width)},${PLACE_WIRES[wire % WIRE_STRIDE]}`;
  }

  /** The names of the wires from `wire` back to a block's output, or to a wire that nothing drives. */
  pathTo(wire) {
    const path = [];
    for (let at = wire; at !== undefined && !(path.length > 1 && PIN.test(path.at(-1)));) {
      const [x, y, name = ''] = this.nameOf(at).split(',');
      path.push(this.nameOf(at));
      const buffered = /^G_CLKO_/.test(x) && ['G_CLKI', 'G_JCLKI'].map((start) => x.replace('G_CLKO', start));
      if (buffered) at = buffered.find((each) => this.#drivers.has(each));
      else
        at = name.startsWith('G_HPBX') ? this.names.tapOf(Number(x), Number(y), name) : this.#drivers.get(at);
    }
    return path;
  }

  /** The path to each wire with such a name that a named switch helps to drive. */
  pathsTo(pattern) {
    const switched = new Set([...this.#switched].map((wire) => this.nameOf(wire)));
    return [...this.#drivers.keys()]
      .filter((wire) => pattern.test(this.nameOf(wire)))
      .map((wire) => this.pathTo(wire))
      .filter((path) => path.some((name) => switched.has(name)));
  }

  /** What a path starts at: a block's pin, a constant LUT, or other logic. */
  #rootOf(path) {
    const [, x, y, kind, slot] = /^(\d+),(\d+),([FQ])(\d)$/.exec(path.at(-1)) ?? [];
    const tile = this.chip.routingTiles[Number(y) * this.chip.die.width + Number(x)];
    if (this.chip.tiles[tile]?.type !== 'PLC2') return path.at(-1);
    const start = `word: SLICE${'ABCD'[slot >> 1]}.K${slot & 1}.INIT `;
    const table = this.lines.get(tile).find((line) => line.startsWith(start));
    const hasInputs = this.lines.get(tile).some((line) => new RegExp(`^arc: [A-D]${slot} `).test(line));
    return kind === 'Q' || hasInputs ? 'logic' : `constant ${table?.[start.length] ?? 1}`;
  }

  /** Each pin that is driven, with its source, and whether it is reached by dedicated wires alone. */
  get connections() {
    return this.pathsTo(PIN).map((path) => {
      const isDirect = !path.some((name) => /,(G_HPBX|[HV]0\d)/.test(name));
      return `${path[0]} ${isDirect ? 'straight ' : ''}from ${this.#rootOf(path)}`;
    });
  }

  /** A hash of each block RAM's contents. Its write ID, which is stored in reverse and may lie in two tiles, says which are its own. */
  get ramContents() {
    const { chip } = this;
    return chip.sitesOfType(SITE.ram).flatMap((site) => {
      const { name, x, y, tiles } = chip.recordOf(site);
      let id = 0;
      for (const tile of tiles) {
        const digits = this.lines
          .get(tile)
          ?.find((line) => line.startsWith(`word: ${name}.WID`))
          ?.slice(-9);
        chip
          .typeOf(tile)
          .settings.words[`${name}.WID`]?.bits.toReversed()
          .forEach((bits, at) => {
            if (bits.length > 0 && digits?.[at] === '1') id |= 1 << at;
          });
      }
      return id === 0 ? [] : `${x},${y},${name} holds ${this.#ramHashes.get(id)}`;
    });
  }

  get settings() {
    return [...this.lines].flatMap(([tile, lines]) => {
      const { name, type } = this.chip.tiles[tile];
      // A switch on the way to a PLL's reference has the bits of JB2MUX.
      const isRouting = (line) =>
        /^arc:|\.WID /.test(line) ||
        (line.includes('JB2MUX') && lines.some((each) => each.startsWith('arc: PLLCSOUT')));
      return type === 'PLC2'
        ? []
        : lines.filter((line) => !isRouting(line)).map((line) => `${name}:${type} ${line}`);
    });
  }
}
