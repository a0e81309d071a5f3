import { chmodSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { dts } from 'rollup-plugin-dts';
import { isEager, lazyFiles } from './.ci/rollup-lazy-files.mjs';
import {
  builtinsWithoutRequire,
  compilerOutput,
  emptyOutputFolder,
  inspectorPage,
  vendor,
  withoutComments,
} from './.ci/rollup-plugins.mjs';

/** The modules that users import, by their paths under src/. Each keeps its path under dist/, and gets types. */
const PUBLIC_MODULES = ['index'];

const PROGRAMS = ['cli', 'cli-server'];

/** Small parts of packages that would otherwise be most of the install. NOTICE must carry each one's licence. */
const VENDORED = {
  './multilingual-stemmer/dist/browser/index_bg.wasm': 'snowball',
  'double-metaphone': 'double-metaphone',
  pino: 'pino',
  re2js: 're2js',
  'redis-parser': 'redis-parser',
  'wasmoon-lua5.1/dist/liblua5.1.wasm': 'lua',
};

const OUTSIDE_SERVER = /^[^\0].*build[\\/]modules[\\/](cli|testing|index\.js)/;

const compiled = (modules, extension) =>
  Object.fromEntries(modules.map((name) => [name, `build/modules/${name}${extension}`]));
const external = (id) => !id.startsWith('.') && !isAbsolute(id);

/** npm does this as it installs, but a link into a checkout needs it too. */
const executablePrograms = {
  name: 'executable-programs',
  writeBundle() {
    for (const name of PROGRAMS) chmodSync(`dist/${name}.js`, 0o755);
  },
};

// Joins the compiler's output into a few files. Loading hundreds of modules would double the start-up time, and V8
// folds a constant into the hot path only if it needn't be read from another module's exports.
const code = {
  input: compiled([...PUBLIC_MODULES, ...PROGRAMS, 'testing'], '.js'),
  external,
  treeshake: false,
  output: {
    dir: 'dist',
    format: 'cjs',
    chunkFileNames: 'chunks/[name].js',
    dynamicImportInCjs: false,
    hoistTransitiveImports: false,
    manualChunks: (id, { getModuleInfo }) =>
      OUTSIDE_SERVER.test(id) || !isEager(id, getModuleInfo) ? undefined : 'server',
  },
  plugins: [
    lazyFiles(),
    compilerOutput(),
    emptyOutputFolder(),
    vendor(VENDORED),
    inspectorPage(),
    withoutComments(),
    builtinsWithoutRequire(),
    executablePrograms,
  ],
};

// Applications load this in production, so it is built apart, and shares no chunk with the server.
const fetchAlone = {
  input: { fetch: 'build/modules/fetch/index.js' },
  external,
  output: { dir: 'dist', format: 'cjs' },
  plugins: [compilerOutput(), withoutComments(), builtinsWithoutRequire()],
};

// Keeps only the declarations that the public modules' exports lead to.
const types = {
  input: { ...compiled(PUBLIC_MODULES, '.d.ts'), fetch: 'build/modules/fetch/index.d.ts' },
  external,
  output: { dir: 'dist', chunkFileNames: 'chunks/[name].d.ts' },
  plugins: [dts()],
};

export default [code, fetchAlone, types];
