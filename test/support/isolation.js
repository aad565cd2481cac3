// An edit to an isolated macro on the thesis's fabric, and what it changed outside that macro's share.
import { builtHere } from './compile.js';
import { Project } from './project.js';

/**
 * The blocks and switches outside a region that differ between two layouts of an island, each given as its .route and
 * .config together. A switch is outside unless both its wires touch the region. Under domain isolation, so is only one
 * between tracks that nets from outside the region use too.
 */
function changesOutside(before, after, { left, bottom, right, top }, isolation) {
  const wires = new Map();
  const outerTracks = new Set();
  const touches = ([x, y, toX = x, toY = y]) =>
    toX + 1 >= left && x <= right && toY + 1 >= bottom && y <= top;
  for (const net of (before + after).split('\nNet ')) {
    const nodes = [
      ...net.matchAll(/Node:\t(\d+)\t *(\w+) \((\d+),(\d+)\)(?: to \((\d+),(\d+)\))? +\w+: (\d+)/g),
    ].map(([, id, kind, ...rest]) => ({
      id,
      kind,
      isNear: touches(rest.slice(0, 4).filter(Boolean).map(Number)),
      track: rest[4],
    }));
    const isInside = (wanted) =>
      nodes.filter(({ kind, isNear }) => /SOURCE|SINK/.test(kind) && isNear === wanted).length > 0;
    for (const node of nodes) wires.set(node.id, node);
    if (isInside(true) && isInside(false))
      for (const { kind, track } of nodes) if (kind.startsWith('CHAN')) outerTracks.add(track);
  }
  const isOwn = (id) =>
    wires.get(id).isNear || (isolation === 'domain' && !outerTracks.has(wires.get(id).track));
  const partsOf = (text) =>
    text.split('\n').flatMap((line) => {
      const [kind, ...words] = line.split(' ');
      if (kind === 'path')
        return words
          .slice(1)
          .flatMap((to, at) => (isOwn(words[at]) && isOwn(to) ? [] : `${words[at]} ${to}`));
      const [x, y] = words.map(Number);
      const isOutside =
        /^(lut|register|input|output)$/.test(kind) && (x < left || x > right || y < bottom || y > top);
      return isOutside ? `${kind} ${words.toSpliced(3, 1)}` : [];
    });
  const [old, fresh] = [before, after].map((text) => new Set(partsOf(text)));
  return [...old, ...fresh].filter((part) => old.has(part) !== fresh.has(part));
}

export async function isolatedEdit(isolation, effort) {
  const project = Project.copyOf('examples/uart');
  const set = { isolation, isolate: 'transmitter,receiver', channelWidth: 24, effort };
  const build = () => builtHere(project, { device: 'island', set });
  const layout = () => project.read('build/top.route') + project.read('build/top.config');
  // Without block RAM, a deep queue would be nearly all of the design.
  project.replace('top.v', 'ADDRESS_BITS(9)', 'ADDRESS_BITS(1)');
  await build();
  const before = layout();
  project.replace('transmitter.v', 'cycles_left - 1;', 'cycles_left - frame[3:2] - 1;');
  const result = await build();
  const { region } = result.macros.find(({ module }) => module === 'transmitter');
  return {
    result,
    isChanged: layout() !== before,
    strays: changesOutside(before, layout(), region, isolation),
  };
}
