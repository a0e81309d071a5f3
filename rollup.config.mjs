import { existsSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';

/** The compiler leaves behind the output of a file that has been moved or deleted. */
const hasSource = (output) => existsSync(resolve('src', relative('build/modules', output)).replace(/\.js$/, '.ts'));

// Joins the compiler's output into a few files. Loading hundreds of modules would double the start-up time, and V8
// folds a constant into the hot path only if it needn't be read from another module's exports.
export default {
  input: ['build/modules/index.js', 'build/modules/cli.js'],
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  treeshake: false,
  output: {
    dir: 'dist',
    format: 'cjs',
    chunkFileNames: 'chunks/[name].js',
    dynamicImportInCjs: false,
    manualChunks: (id) => (/modules[\\/](cli|index\.js)/.test(id) ? undefined : 'server'),
  },
  plugins: [
    {
      name: 'extensions',
      resolveId(id, importer) {
        if (importer === undefined) return null;
        return [`${id}.js`, `${id}/index.js`].map((file) => resolve(dirname(importer), file)).find(hasSource);
      },
    },
  ],
};
