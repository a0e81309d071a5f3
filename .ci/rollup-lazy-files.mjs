import { basename, dirname, posix } from 'node:path';

const LAZY_FILE = /\.lazy\.js$/;
const STAND_IN = '\0stand-in:';
const LAZY_CHUNK = /'lazy-chunk:([^']+)'/g;
const SIBLING = /\brequire\(['"]\.\/([\w.-]+)['"]\)/g;

// A lazy chunk is a function that is given the server's chunk, and doesn't require it. After `jest.resetModules()` that
// would load a second copy of the server's classes, which the running server wouldn't recognise.
const LINKER = `
const linkedChunks = new Map();
function linkChunk(name, define) {
  if (!linkedChunks.has(name)) define(linkedChunks.set(name, {}).get(name), exports, linkChunk);
  return linkedChunks.get(name);
}
`;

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
  generateBundle(_options, files) {
    const chunks = Object.values(files).filter(({ type }) => type === 'chunk');
    const server = chunks.find(({ name }) => name === 'server');
    const lazy = chunks.filter(({ moduleIds }) => !moduleIds.some((id) => isEager(id, this.getModuleInfo)));
    const lazyNames = new Set(lazy.map(({ fileName }) => basename(fileName)));
    const link = (original, name) => {
      if (name === basename(server.fileName)) return 'serverChunk';
      return lazyNames.has(name) ? `linkChunk('${name}', ${original})` : original;
    };
    server.code = server.code.replace(SIBLING, link) + LINKER;
    for (const chunk of lazy) {
      chunk.code = `module.exports = function (exports, serverChunk, linkChunk) {\n${chunk.code.replace(SIBLING, link)}};\n`;
    }
  },
});

/** Whether a module is loaded with one of the programs or public modules, and not just by a lazy file. */
export function isEager(id, getModuleInfo, seen = new Set()) {
  if (LAZY_FILE.test(id) && !id.startsWith(STAND_IN)) return false;
  const { isEntry, importers, dynamicImporters } = getModuleInfo(id);
  seen.add(id);
  return isEntry || [...importers, ...dynamicImporters].some((by) => !seen.has(by) && isEager(by, getModuleInfo, seen));
}
