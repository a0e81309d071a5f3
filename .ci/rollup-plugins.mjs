import { existsSync, readFileSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, posix, relative, resolve } from 'node:path';
import { build } from 'esbuild';

/** The compiler leaves behind the output of a file that has been moved or deleted. */
const hasSource = (output) => existsSync(resolve('src', relative('build/modules', output)).replace(/\.js$/, '.ts'));

/** Finds the file for an import, which the compiler leaves without an extension. */
export const compilerOutput = () => ({
  name: 'compiler-output',
  resolveId(id, importer) {
    if (importer === undefined) return null;
    return [`${id}.js`, `${id}/index.js`].map((file) => resolve(dirname(importer), file)).find(hasSource);
  },
});

const LAZY_FILE = /\.lazy\.js$/;
const STAND_IN = '\0stand-in:';
const LAZY_CHUNK = /'lazy-chunk:([^']+)'/g;

/**
 * Makes a chunk of each `*.lazy.ts` file and of all that only it imports. Its importers get stand-ins, which load the
 * chunk when one is first called. So such a file may export only functions, and types.
 */
export const lazyFiles = () => ({
  name: 'lazy-files',
  async resolveId(id, importer) {
    if (importer === undefined || !id.endsWith('.lazy')) return null;
    return STAND_IN + (await this.resolve(id, importer, { skipSelf: true })).id;
  },
  async load(id) {
    if (!id.startsWith(STAND_IN)) return null;
    const file = id.slice(STAND_IN.length);
    const name = `${basename(dirname(file))}-${basename(file).replace(LAZY_FILE, '')}`;
    const chunk = this.emitFile({ type: 'chunk', id: file, name, preserveSignature: 'allow-extension' });
    const { exports } = await this.load({ id: file });
    const standIn = (each) => `export const ${each} = (...args) => (loaded ??= load()).${each}(...args);`;
    return ['let loaded;', `const load = () => require('lazy-chunk:${chunk}');`, ...exports.map(standIn)].join('\n');
  },
  renderChunk(code, { fileName }) {
    const pathTo = (chunk) => posix.relative(posix.dirname(fileName), this.getFileName(chunk));
    return code.replace(LAZY_CHUNK, (_text, chunk) => `'./${pathTo(chunk)}'`);
  },
});

/** Whether a module is loaded with one of the programs or public modules, and not just by a lazy file. */
export function isEager(id, getModuleInfo, seen = new Set()) {
  if (LAZY_FILE.test(id) && !id.startsWith(STAND_IN)) return false;
  const { isEntry, importers, dynamicImporters } = getModuleInfo(id);
  seen.add(id);
  return isEntry || [...importers, ...dynamicImporters].some((by) => !seen.has(by) && isEager(by, getModuleInfo, seen));
}

/** Keeps the files of an earlier build out of the package. */
export const emptyOutputFolder = () => ({
  name: 'empty-output-folder',
  generateBundle: ({ dir }) => rmSync(dir, { recursive: true, force: true }),
});

const REQUIRE = /\brequire\((['"])([^'"]+)\1\)/g;
const READ_OF_PACKAGED_FILE = /[\w$.]*readFileSync\(require\.resolve\((['"])([^'"]+)\1\)\)/g;

/**
 * Copies what we use of other packages into vendor/, as one module each, which loads when the original would have.
 * `names` gives the module's name for each specifier. A .wasm file becomes a module that exports its bytes.
 */
export const vendor = (names) => ({
  name: 'vendor',
  renderChunk(code, { fileName }) {
    const redirect = (original, _quote, id) => {
      if (!Object.hasOwn(names, id)) return original;
      const root = posix.relative(posix.dirname(fileName), '.') || '.';
      return `require('${root}/vendor/${names[id]}.js')`;
    };
    return code.replace(READ_OF_PACKAGED_FILE, redirect).replace(REQUIRE, redirect);
  },
  async generateBundle() {
    for (const [id, name] of Object.entries(names)) {
      const { outputFiles } = await build({
        stdin: { contents: `module.exports = require('${id}');`, resolveDir: '.' },
        bundle: true,
        platform: 'node',
        target: 'node20',
        loader: { '.wasm': 'binary' },
        banner: { js: `/*! From ${id}. Its licence is in Respite's NOTICE. */` },
        preserveSymlinks: true,
        write: false,
      });
      this.emitFile({ type: 'asset', fileName: `vendor/${name}.js`, source: outputFiles[0].text });
    }
  },
});

const INSPECTOR = 'vendor/inspector.js';

/** Bundles the page in inspector/, and makes a module of its files' texts, which a user's bundler can carry along. */
export const inspectorPage = () => ({
  name: 'inspector-page',
  renderChunk(code, { fileName }) {
    const path = posix.relative(posix.dirname(fileName), INSPECTOR);
    return code.replace(REQUIRE, (original, _quote, id) =>
      id.endsWith(INSPECTOR) ? `require('./${path}')` : original,
    );
  },
  async generateBundle() {
    const { outputFiles } = await build({
      entryPoints: ['inspector/main.tsx', 'inspector/style.css'],
      outdir: 'ui',
      bundle: true,
      minify: true,
      format: 'esm',
      target: 'es2022',
      preserveSymlinks: true,
      write: false,
    });
    const files = Object.fromEntries([
      ...['index.html', 'icon.svg'].map((name) => [name, readFileSync(`inspector/${name}`, 'utf8')]),
      ...outputFiles.map(({ path, text }) => [basename(path), text]),
    ]);
    const banner = "/*! Includes Preact. Its licence is in Respite's NOTICE. */";
    this.emitFile({
      type: 'asset',
      fileName: INSPECTOR,
      source: `${banner}\nmodule.exports = ${JSON.stringify(files)};\n`,
    });
  },
});

/** A user's bundle may be an ES module, where `require` can't reach Node's own modules. Node 20.16 has another way. */
export const builtinsWithoutRequire = () => ({
  name: 'builtins-without-require',
  generateBundle(_options, files) {
    const rewrite = (original, _quote, id) =>
      isBuiltin(id) ? `(process.getBuiltinModule?.('${id}') ?? ${original})` : original;
    for (const file of Object.values(files)) {
      if (file.type === 'chunk') file.code = file.code.replace(REQUIRE, rewrite);
      else file.source = file.source.replace(REQUIRE, rewrite);
    }
  },
});
