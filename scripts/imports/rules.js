// Which files may import which. docs/architecture.md describes the folders.

/**
 * The folders, highest first. A file may import from its own folder and from later ones. A subfolder that is not listed
 * is part of its parent.
 */
export const ORDER = [
  ...['clients/cli', 'clients/lsp', 'clients/api', 'clients/viewer', 'clients/picture', 'clients'],
  ...['daemon', 'daemon/research', 'daemon/server', 'daemon/sweep', 'daemon/verify'],
  ...['daemon/watch', 'daemon/worker', 'daemon/compile', 'daemon/project'],
  'cache',
  ...['src/research', 'src/families', 'src/flow', 'src/floorplan', 'src/place', 'src/route'],
  ...[
    'src/timing',
    'src/check',
    'src/synth',
    'src/design',
    'src/constraints',
    'src/fabric',
    'src/netlist',
    'src/base',
  ],
  'protocol',
];

/** Further limits. A package is `package:NAME`. */
export const BANS = [
  { from: /^(src|cache)\//, to: /^protocol\//, why: 'The engine and the cache know nothing of messages.' },
  { from: /^src\//, to: /^package:(?!node:crypto$|zod$)/, why: 'The engine has no I/O, sockets or streams.' },
  { from: /^protocol\//, to: /^package:(?!zod$)/, why: 'The protocol runs in a browser too.' },
  {
    from: /^clients\/(viewer|picture)\//,
    to: /^(src|cache|daemon)\/|^package:node:/,
    why: 'This runs in a browser.',
  },
  { from: /^src\/place\//, to: /^src\/route\//, why: 'Placers and routers know nothing of each other.' },
  {
    from: /^src\/(timing|check|families\/\w+\/models)\//,
    to: /^src\/synth\//,
    why: 'Timing and verification share no code with synthesis.',
  },
  {
    from: /^src\/(families|research)\/.*\/check\//,
    to: /\/(place|route|pack|flow)\/|\/(pack|configure)\.ts$/,
    why: 'A checker shares no code with what it checks.',
  },
  {
    from: /^(?!src\/families\/(\w+\/|families\.ts|infos\.ts))/,
    to: /^src\/families\/\w+\//,
    why: 'A family is reached only through families.ts and infos.ts.',
  },
  {
    from: /^(?!.*\/research\/)/,
    to: /^src\/research\//,
    why: 'Only code in a research folder uses the research code, so that it is loaded only when it is named.',
  },
];
