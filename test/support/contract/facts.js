// Describes a built Refit's interface as facts, each a name and a value. A later release may add facts, and loses none.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { Project, run } from '../project.js';

export const SAMPLE = 'test/contract/project';

/** Runs the `refit` that is built in `root`. */
export async function refitOf(root, project, args, nodeFlags = []) {
  const main = path.join(root, 'dist/clients/cli/main.js');
  const { code, stdout } = await run(process.execPath, [...nodeFlags, main, ...args], {
    cwd: project.folder,
  }).catch((failed) => failed);
  return { status: code ?? 0, stdout };
}

export const messagesOf = ({ stdout }) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

export const importFrom = (root, file) => import(pathToFileURL(path.join(root, file)).href);

function* valueFacts(where, { value, choices = [], defaultValue }) {
  yield [`${where} takes`, value];
  for (const choice of choices) yield [`${where} allows ${choice}`, true];
  if (defaultValue !== undefined) yield [`${where} default`, defaultValue];
}

function* commandFacts({ name, options, operands, commands }, parent = '') {
  const where = parent + name;
  const needed = options.filter(({ isMandatory }) => isMandatory).map(({ names }) => names[0]);
  yield [`${where} needs`, [...needed, ...operands.flatMap((each, at) => (each.isMandatory ? at : []))]];
  for (const option of options) {
    yield* valueFacts(`${where} ${option.names[0]}`, option);
    if (option.names[1]) yield [`${where} ${option.names[1]} means`, option.names[0]];
  }
  for (const [index, operand] of operands.entries()) yield* valueFacts(`${where} operand ${index}`, operand);
  for (const command of commands) yield* commandFacts(command, `${where} `);
}

/** What a program sends (`isInput`) may gain no required key. What it receives may lose none. */
function* schemaFacts(schema, where, isInput) {
  const { anyOf, oneOf, properties = {}, required = [], items, prefixItems = [] } = schema;
  for (const branch of anyOf ?? oneOf ?? []) {
    const tag = branch.properties?.type?.const;
    yield* schemaFacts(branch, tag ? `${where} ${tag}` : where, isInput);
  }
  for (const type of [schema.type ?? []].flat()) yield [`${where} may be ${type}`, true];
  for (const value of schema.enum ?? []) yield [`${where} allows ${value}`, true];
  for (const keyword of ['const', 'default', ...(isInput ? ['minimum', 'maximum', 'pattern'] : [])])
    if (keyword in schema) yield [`${where} ${keyword}`, schema[keyword]];
  if (isInput && schema.properties) yield [`${where} needs`, required];
  if (!isInput) for (const key of required) yield [`${where} always has ${key}`, true];
  for (const [key, inner] of Object.entries(properties))
    yield* schemaFacts(inner, `${where}.${key}`, isInput);
  for (const [at, inner] of prefixItems.entries()) yield* schemaFacts(inner, `${where}[${at}]`, isInput);
  if (items) yield* schemaFacts(items, `${where}[]`, isInput);
  if (schema.additionalProperties) yield* schemaFacts(schema.additionalProperties, `${where}.*`, isInput);
}

/** The keys of a JSON value, and their types. */
function* shapeFacts(value, where) {
  if (value === null) return;
  yield [`${where} is`, Array.isArray(value) ? 'array' : typeof value];
  if (typeof value !== 'object') return;
  for (const [key, inner] of Object.entries(value))
    yield* shapeFacts(inner, Array.isArray(value) ? `${where}[]` : `${where}.${key}`);
}

/** The names that a declaration file exports, types too. */
function declaredIn(file) {
  const text = readFileSync(file, 'utf8');
  const lists = [...text.matchAll(/^export (?:type )?\{(.*?)\}/gms)].flatMap(([, list]) => list.split(','));
  const inner = [...text.matchAll(/^export \* from '(.*)\.js'/gm)];
  return [
    ...lists.flatMap((entry) => /(\w+)\s*$/.exec(entry)?.[1] ?? []),
    ...[...text.matchAll(/^export (?:declare )?\w+ (\w+)/gm)].map(([, name]) => name),
    ...inner.flatMap(([, name]) => declaredIn(path.join(path.dirname(file), `${name}.d.ts`))),
  ];
}

/** The public members of the exported interfaces and classes that a declaration file spells out. */
function* memberFacts(file) {
  const declarations = /^export (?:declare class|interface) (\w+).*\{\n([^]*?)^\}/gm;
  for (const [, owner, body] of readFileSync(file, 'utf8').matchAll(declarations))
    for (const [, member] of body.matchAll(/^ {4}(?:readonly |get )?(?!private)(\w+)\??[:(<]/gm))
      yield [`${owner} has ${member}`, true];
}

async function exportFacts(root) {
  const { name, bin, exports } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  const facts = [['package', name], ...Object.keys(bin).map((program) => [`executable ${program}`, true])];
  for (const [entry, target] of Object.entries(exports)) {
    facts.push([`entry ${entry}`, true]);
    if (!target.types) continue;
    const types = path.join(root, target.types);
    for (const [key, value] of Object.entries(await importFrom(root, target.default)))
      facts.push([`${entry} exports ${key}`, typeof value === 'number' ? value : typeof value]);
    facts.push(...declaredIn(types).map((key) => [`${entry} declares ${key}`, true]), ...memberFacts(types));
  }
  return [...facts, ...memberFacts(path.join(root, 'dist/protocol/client.d.ts'))];
}

async function outputFacts(root) {
  const project = Project.copyOf(SAMPLE);
  const messages = messagesOf(await refitOf(root, project, ['build', '--json']));
  const report = JSON.parse(project.read('build/top.report.json'));
  const files = ['--json', 'build/top.netlist.json', '--pcf', 'top.pcf', '--report', 'peer.json'];
  await refitOf(root, project, ['nextpnr', '--hx1k', ...files, '--asc', 'peer.asc']);
  return [
    ...readdirSync(project.path('build')).map((file) => [`build writes ${file}`, true]),
    ...messages.flatMap((message) => [...shapeFacts(message, message.type)]),
    ['report format', report.format],
    ...shapeFacts(report, 'report'),
    ...shapeFacts(JSON.parse(project.read('peer.json')), 'nextpnr report'),
  ];
}

const CALLS = [
  'build',
  'build --min-fmax 2000',
  'build --freq 2000',
  'build broken.v',
  'build absent.v',
  'build --no-such-flag',
  'nextpnr --hx1k --json build/top.netlist.json --pcf top.pcf --freq 2000',
  'nextpnr --gui',
  'status',
  '--version',
];

async function statusFacts(root) {
  const project = Project.copyOf(SAMPLE);
  project.write('broken.v', 'module top(output y);\n  assign y = ;\nendmodule\n');
  const facts = [];
  for (const call of CALLS)
    facts.push([`refit ${call}`, (await refitOf(root, project, call.split(' '))).status]);
  return facts;
}

async function printed(root, args, nodeFlags) {
  return JSON.parse((await refitOf(root, Project.of({}), args, nodeFlags)).stdout);
}

const PRINT_COMMANDS = ['--import', new URL('./print-commands.js', import.meta.url).href];

const GATHERERS = {
  flags: async (root) => commandFacts(await printed(root, [], PRINT_COMMANDS)),
  settings: async (root) => schemaFacts(await printed(root, ['schema', 'settings']), 'settings', true),
  exports: exportFacts,
  protocol: async (root) =>
    Object.entries((await printed(root, ['schema', 'protocol'])).$defs).flatMap(([name, schema]) => [
      ...schemaFacts(schema, name, name === 'Request'),
    ]),
  outputs: outputFacts,
  statuses: statusFacts,
};

export const TOPICS = Object.keys(GATHERERS);

export const factsOf = async (root, topic) => Object.fromEntries(await GATHERERS[topic](root));

/** A range may widen, fewer things may be needed, and a flag may gain a value that can be left out. */
function holds(name, released, now) {
  if (name.endsWith(' minimum')) return (now ?? -Infinity) <= released;
  if (name.endsWith(' maximum')) return (now ?? Infinity) >= released;
  if (name.endsWith(' needs')) return now?.every((key) => released.includes(key)) ?? false;
  if (name.endsWith(' takes') && now === 'a value or none') return true;
  return isDeepStrictEqual(now, released);
}

/** A sentence for each released fact that no longer holds. */
export const brokenFacts = (released, now) =>
  Object.entries(released)
    .filter(([name, value]) => !holds(name, value, now[name]))
    .map(
      ([name, value]) => `${name}: was ${JSON.stringify(value)}, is ${JSON.stringify(now[name]) ?? 'gone'}`,
    );
