// Reads the configuration of clusters whose inputs, and whose LUTs' pins, can each be the AND of two signals.
import { NONE } from '../../../../base/ids.js';
import { getOrMake } from '../../../../base/maps.js';
import { reject } from '../../../../check/reject.js';
import { siteAt } from '../../../../fabric/fabric.js';
import { type DecodedBlock, ConfigurationReader } from './rebuild.js';

export class ClusterReader extends ConfigurationReader {
  /** What each LUT's pins read. */
  private readonly pinsOf = new Map<DecodedBlock, string[]>();
  private readonly gates = new Map<string, DecodedBlock>();

  protected override readLine(words: string[]): void {
    if (words[0] === 'pins') this.pinsOf.set(this.blocks.at(-1)!, words.slice(1));
    else super.readLine(words);
  }

  protected override locate(type: number, x: number, y: number, slot: number): [number, number] {
    if (type !== 0) return super.locate(type, x, y, slot);
    const site = siteAt(this.fabric, type, x, y, 0);
    return [site, this.wireOf(site, `o${slot}`)];
  }

  protected override connect(block: DecodedBlock): void {
    const { name, site, drivers } = block;
    if (this.fabric.sites.type[site] !== 0) return super.connect(block);
    for (const [pin, word] of (this.pinsOf.get(block) ?? []).entries()) {
      if (!/^(-|[io]\d+(&[io]\d+)?)$/.test(word)) reject(`a pin of ${name} cannot read ${word}`);
      const operands = word === '-' ? [] : word.split('&').map((port) => this.operand(block, port));
      drivers.push(operands.length === 2 ? this.gate(`${name}$pin${pin}`, operands) : operands[0]);
    }
  }

  private operand({ name, site }: DecodedBlock, port: string): DecodedBlock {
    if (port[0] === 'o')
      return this.sources.get(this.wireOf(site, port)) ?? reject(`${name} reads a LUT that is not used`);
    const [whole, ...halves] = [...'iab'].map((part) =>
      this.driving(this.wireOf(site, part + port.slice(1)), name),
    );
    if (halves.some((half) => !half === !whole)) reject(`an input of ${name} is neither one signal nor two`);
    return whole ?? this.gate(`$tile${site}$${port}`, halves as DecodedBlock[]);
  }

  private gate(name: string, drivers: DecodedBlock[]): DecodedBlock {
    return getOrMake(this.gates, name, () => ({ kind: 'and', name, site: NONE, table: '1000', drivers }));
  }

  private wireOf(site: number, name: string): number {
    const { types, pinWire, firstPin } = this.fabric.sites;
    const port = types[0].ports.indexOf(name);
    return port < 0 ? reject(`a cluster has no pin ${name}`) : pinWire[firstPin[site] + port];
  }
}
