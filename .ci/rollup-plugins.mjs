import { existsSync, readFileSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, posix, relative, resolve } from 'node:path';
import { build, transform } from 'esbuild';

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

/** Keeps the files of an earlier build out of the package. */
export const emptyOutputFolder = () => ({
  name: 'empty-output-folder',
  generateBundle: ({ dir }) => rmSync(dir, { recursive: true, force: true }),
});

const REQUIRE = /\brequire\((['"])([^'"]+)\1\)/g;
const READ_OF_PACKAGED_FILE = /[\w$.]*readFileSync\(\s*require\.resolve\((['"])([^'"]+)\1(?:, \{[^}]*\})?\)\s*\)/g;

/**
 * Copies what we use of other packages into vendor/, as one module each, which loads when the original would have.
 * `names` gives the module's name for each specifier. A .wasm file becomes a module that exports its bytes.
 * A specifier that starts with a dot is a path from node_modules, to a file that its package doesn't export.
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
        stdin: { contents: `module.exports = require('${id}');`, resolveDir: 'node_modules' },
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

/** Comments and deep indents are a third of the code, which every launch would read. Names and lines stay. */
export const withoutComments = () => ({
  name: 'without-comments',
  renderChunk: async (code) => (await transform(code, { legalComments: 'none', charset: 'ascii' })).code,
});
