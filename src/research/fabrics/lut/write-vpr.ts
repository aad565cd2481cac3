// Writes a layout as VPR's .place and .route files do. A cluster is one block, named after its first cell, and what
// stays behind its crossbar is left out.
import { ByteWriter } from '../../../base/bytes.js';
import { NONE } from '../../../base/ids.js';
import type { Design, Layout } from '../../../design/design.js';
import { LOGIC, positionX, positionY } from '../../../fabric/fabric.js';
import type { DeviceModel } from './architecture.js';

const header = ({ fabric: { width, height } }: DeviceModel): string =>
  `Array size: ${width} x ${height} logic blocks`;

export function writePlace(
  deviceModel: DeviceModel,
  { cells }: Design,
  { sites }: Layout,
  model: string,
): string {
  const { x, y, slot, type } = deviceModel.fabric.sites;
  const lines = new Map<number, string>();
  sites.forEach((site, cell) => {
    const own = type[site] === LOGIC ? 0 : slot[site];
    const block = site - slot[site] + own;
    if (!lines.has(block))
      lines.set(block, `${cells.name[cell]}\t${x[site]}\t${y[site]}\t${own}\t#${lines.size}`);
  });
  return [
    `Netlist_File: ${model}.mapped.blif Netlist_ID: none`,
    header(deviceModel),
    '',
    '#block name\tx\ty\tsubblk\tblock number',
    '#----------\t--\t--\t------\t------------',
    ...lines.values(),
    '',
  ].join('\n');
}

class NodeWriter {
  readonly out: ByteWriter;
  private readonly kinds: string[];

  constructor(
    private readonly deviceModel: DeviceModel,
    capacity: number,
  ) {
    this.out = new ByteWriter(capacity);
    this.kinds = deviceModel.classes.map(({ name }) => name.padStart(6));
  }

  isShown(wire: number): boolean {
    return this.deviceModel.classes[this.deviceModel.fabric.wires.class[wire]].name !== '';
  }

  /** Writes a wire's line. A channel's box takes in the tiles on both its sides, and VPR names it after the lower. */
  wire(wire: number): void {
    const { fabric, classes, numbers } = this.deviceModel;
    const { name, length } = classes[fabric.wires.class[wire]];
    const box = fabric.wires.box[wire];
    const right = positionX(name === 'CHANY' ? box : box >> 16);
    const top = positionY(name === 'CHANX' ? box : box >> 16);
    this.start(wire, this.kinds[fabric.wires.class[wire]], positionX(box), positionY(box));
    if (right !== positionX(box) || top !== positionY(box)) this.point(' to (', right, top);
    this.end(length ? '  Track: ' : '  Pin: ', numbers[wire]);
  }

  /** Sources and sinks are no wires here, so they are numbered after them. */
  terminal(site: number, isSource: boolean): void {
    const { wires, sites } = this.deviceModel.fabric;
    const own = sites.type[site] === LOGIC ? 0 : sites.slot[site];
    const node = wires.count + 2 * (site - sites.slot[site] + own) + Number(isSource);
    this.start(node, isSource ? 'SOURCE' : '  SINK', sites.x[site], sites.y[site]);
    this.end('  Class: ', 2 * own + Number(isSource));
  }

  private start(node: number, kind: string, x: number, y: number): void {
    this.out.text('Node:\t');
    this.out.number(node);
    this.out.text('\t');
    this.out.text(kind);
    this.point(' (', x, y);
  }

  private point(opening: string, x: number, y: number): void {
    this.out.text(opening);
    this.out.number(x);
    this.out.text(',');
    this.out.number(y);
    this.out.text(')');
  }

  private end(label: string, number: number): void {
    this.out.text(label);
    this.out.number(number);
    this.out.text('\n');
  }
}

export function writeRoute(
  deviceModel: DeviceModel,
  { nets, connections }: Design,
  { sites, routes: { paths } }: Layout,
  model: string,
): Uint8Array {
  const { source, target } = deviceModel.fabric.switches;
  const nodes = new NodeWriter(deviceModel, 400 * connections.count);
  const isWritten = new Uint8Array(deviceModel.fabric.wires.count);
  nodes.out.text(`Placement_File: ${model}.place Placement_ID: none\n${header(deviceModel)}.\n\nRouting:\n`);
  for (let net = 0, number = 0, opened = NONE; net < nets.count; net++) {
    for (
      let connection = nets.firstConnection[net];
      connection < nets.firstConnection[net + 1];
      connection++
    ) {
      let isBranched = false;
      for (let at = paths.first[connection]; at < paths.first[connection + 1]; at++) {
        const id = paths.items[at];
        if (isWritten[target[id]] || !nodes.isShown(target[id])) continue;
        if (opened !== net) {
          nodes.out.text(`\nNet ${number++} (${nets.name[(opened = net)]})\n\n`);
          nodes.terminal(sites[nets.driver[net]], true);
        }
        if (!isBranched && nodes.isShown(source[id])) nodes.wire(source[id]);
        isBranched = true;
        isWritten[target[id]] = 1;
        nodes.wire(target[id]);
      }
      if (isBranched) nodes.terminal(sites[connections.cell[connection]], false);
    }
  }
  return nodes.out.finish();
}
