// Activates the extension in a folder, with a stand-in for VS Code's API in which anything can be called or extended.
const Module = require('node:module');

const withDefaults = (known, more) =>
  new Proxy(known, { get: (target, key) => (key in target ? target[key] : anything()), ...more });

function anything() {
  const conversions = { [Symbol.iterator]: () => [].values(), [Symbol.toPrimitive]: () => '' };
  const known = Object.assign(function () {}, conversions, { then: undefined, toJSON: undefined });
  return withDefaults(known, { apply: anything, construct: anything });
}

const vscode = withDefaults({
  version: '1.82.0',
  workspace: withDefaults({ workspaceFolders: undefined, rootPath: undefined }),
});

const load = Module._load;
Module._load = (name, ...rest) => (name === 'vscode' ? vscode : load(name, ...rest));
require(process.argv[2]).activate();
