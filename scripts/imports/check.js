// Finds the imports that break the rules, and any cycle. Type imports, `import()` and `require` count too.
import path from 'node:path';
import ts from 'typescript';
import { BANS, ORDER } from './rules.js';

/** The files that package.json's `imports` stand for. */
const ALIASES = { '#research': 'daemon/project/load-research.ts' };

export function importsOf(file, text) {
  return ts
    .preProcessFile(text, true, true)
    .importedFiles.map(({ fileName }) =>
      fileName.startsWith('.')
        ? path.posix.join(path.posix.dirname(file), fileName).replace(/\.js$/, '.ts')
        : (ALIASES[fileName] ?? `package:${fileName}`),
    );
}

const folderOf = (file) =>
  ORDER.filter((folder) => file.startsWith(`${folder}/`)).sort((a, b) => b.length - a.length)[0];

function faultsOfImport(from, to) {
  const [own, other] = [from, to].map(folderOf);
  const isUpwards = other !== undefined && ORDER.indexOf(other) < ORDER.indexOf(own);
  const reasons = BANS.filter((ban) => ban.from.test(from) && ban.to.test(to)).map(({ why }) => why);
  return [...(isUpwards ? [`${own} is below ${other}.`] : []), ...reasons].map(
    (why) => `${from} imports ${to}. ${why}`,
  );
}

function cyclesIn(graph) {
  const cycles = [];
  const finished = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file]);
    else if (!finished.has(file)) for (const next of graph.get(file) ?? []) visit(next, [...trail, file]);
    finished.add(file);
  }
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}

/** `texts` has each source file's text, by its path from the root. */
export function importFaults(texts) {
  const graph = new Map([...texts].map(([file, text]) => [file, new Set(importsOf(file, text))]));
  return [
    ...[...graph.keys()]
      .filter((file) => !folderOf(file))
      .map((file) => `${file} is in no folder of the order.`),
    ...[...graph].flatMap(([from, imports]) => [...imports].flatMap((to) => faultsOfImport(from, to))),
    ...cyclesIn(graph).map((cycle) => `A cycle: ${cycle.join(' → ')}`),
  ];
}
