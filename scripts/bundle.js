// Bundles the compiled `refit` command into a few files, since loading a thousand modules is much of a small build.
import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const DIST = realpathSync.native(path.join(import.meta.dirname, '../dist'));
const BUNDLE = path.join(DIST, 'bundle');

/** The packages that every build loads, and that come as many files. The others stay where npm put them. */
const BUNDLED_PACKAGES = ['immer', 'rxjs', 'tslib', 'zod'];

/** A script that a module starts as a thread or a process, and one that it loads synchronously. */
const STARTED = /new URL\('(\.[^']+\.js)', import\.meta\.url\)/g;
const REQUIRED = /\brequire\('(\.[^']+\.js)'\)/g;

/**
 * Makes an entry point of each such script, so that no module is loaded both from the bundle and beside it. Any other
 * use of `import.meta.url` keeps the module's own address, from which it finds the package's data.
 */
const keepAddresses = {
  name: 'keep-addresses',
  transform(code, id) {
    if (!code.includes('import.meta.url')) return undefined;
    const entryAt = (script) => {
      const name = path.relative(DIST, path.join(id, '..', script)).replaceAll(path.sep, '-');
      const entry = { id: path.join(id, '..', script), fileName: name, preserveSignature: 'allow-extension' };
      this.emitFile({ type: 'chunk', ...entry });
      return `./${name}`;
    };
    const own = JSON.stringify(path.relative(BUNDLE, id).replaceAll(path.sep, '/'));
    const isBundleRelative = code.search(REQUIRED) >= 0;
    const rewritten = code
      .replace(REQUIRED, (_, script) => `require('${entryAt(script)}')`)
      .replace(new RegExp(`${STARTED.source}|import\\.meta\\.url`, 'g'), (found, script) => {
        if (script) return `new URL('${entryAt(script)}', import.meta.url)`;
        return isBundleRelative ? found : `new URL(${own}, import.meta.url).href`;
      });
    return { code: rewritten, map: null };
  },
};

const CODE_HASH_MODULE = path.join(DIST, 'daemon/project/code-hash.js');

const fixCodeHash = {
  name: 'fix-code-hash',
  async load(id) {
    if (path.resolve(id) !== CODE_HASH_MODULE) return undefined;
    const { CODE_HASH } = await import(pathToFileURL(CODE_HASH_MODULE).href);
    return `export const CODE_HASH = ${JSON.stringify(CODE_HASH)};`;
  },
};

const config = {
  configFile: false,
  logLevel: 'warn',
  plugins: [fixCodeHash, keepAddresses],
  // clients/cli/main.ts uses the bundle only where Node can `require` an ES module.
  resolve: { alias: { '#research': path.join(DIST, 'daemon/project/load-research.js') } },
  // Under the usual conditions RxJS is CommonJS, of which nothing unused can be left out.
  ssr: { noExternal: BUNDLED_PACKAGES, resolve: { conditions: ['es2015'] } },
  build: {
    ssr: path.join(DIST, 'clients/cli/start.js'),
    outDir: BUNDLE,
    emptyOutDir: true,
    target: 'node20',
    license: { fileName: 'LICENSES.md' },
    // V8 folds a file's own constants into its machine code, but not its variables or what it imports.
    rolldownOptions: {
      optimization: { inlineConst: { mode: 'all', pass: 3 } },
      output: { chunkFileNames: '[name]-[hash].js', topLevelVar: false },
    },
  },
};

const modified = (file) => statSync(path.join(DIST, file), { throwIfNoEntry: false })?.mtimeMs ?? -1;
const SOURCES = ['.tsbuildinfo', '../scripts/bundle.js', '../node_modules/.package-lock.json'];

// A bundle that is up to date is left alone, since a daemon may be running from it.
if (SOURCES.some((file) => modified(file) >= modified('bundle/start.js')))
  await (await import('vite')).build(config);
