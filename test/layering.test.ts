import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { describe, expect, it } from 'vitest';

/** Top to bottom. A module may import from its own layer and from those below. */
const LAYERS = [
  ['testing'],
  ['cli', 'cli-server', 'index'],
  ['groups'],
  ['embed'],
  ['server'],
  ['modules'],
  ['commands'],
  ['scripting', 'persistence', 'replication'],
  ['engine'],
  ['keyspace'],
  ['types'],
  ['storage', 'protocol', 'rdb', 'config'],
  ['fetch'],
  ['support'],
];

/** A packed sequence is the one piece of storage that views and drafts hand out. */
const BELOW_COMMANDS = /^storage\/(?!packed\.ts)|^keyspace\/(store|key-table|change-feed|values)\.ts$/;
/** `Database` and `Entry` keep these private. `Keyspace` can't, since the engine needs them. */
const REACHES_STORE =
  /keyspace\.(store|tables|tableOf|prefetcher)\b|\b(store|tables)\b[^=;()]*\} = [\w.]*keyspace\b|keyspace: \{[^}]*\b(store|tables)\b|\b(store|tables)\b[^=;()]*\}: Keyspace/;

const SOURCE = join(__dirname, '..', 'src');

// Matched in the text, since the compiler's output has lost the type-only imports.
const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"](\.{1,2}(?:\/[^'"]*)?)['"]/g;

const specifiersIn = (text) => [...text.matchAll(RELATIVE_IMPORT)].map((match) => match[1]);
const layerOf = (file) => LAYERS.findIndex((names) => names.includes(file.split(/[/.]/)[0]));

/** Maps each source file to the files it imports. */
function readImports() {
  const files = readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => file.replaceAll(sep, '/'));
  const importsOf = (file) =>
    specifiersIn(readFileSync(join(SOURCE, file), 'utf8')).flatMap((specifier) => {
      const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '');
      return [`${target}.ts`, posix.join(target, 'index.ts')].find((candidate) => files.includes(candidate)) ?? [];
    });
  return new Map(files.map((file) => [file, importsOf(file)]));
}

function findCycles(imports) {
  const cycles = [];
  const visited = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(' -> '));
    if (visited.has(file)) return;
    visited.add(file);
    for (const target of imports.get(file)) visit(target, [...trail, file]);
  };
  for (const file of imports.keys()) visit(file, []);
  return cycles;
}

describe('the source', () => {
  const imports = readImports();

  it('has every file in a layer', () => {
    expect([...imports.keys()].filter((file) => layerOf(file) < 0)).toEqual([]);
  });

  it('never imports from a higher layer', () => {
    const upward = [...imports].flatMap(([file, targets]) =>
      targets.filter((target) => layerOf(target) < layerOf(file)).map((target) => `${file} -> ${target}`),
    );
    expect(upward).toEqual([]);
  });

  it('reaches a module only through the list of modules', () => {
    const moduleOf = (file) => /^modules\/([^/]+)\//.exec(file)?.[1];
    const intrusions = [...imports].flatMap(([file, targets]) =>
      targets
        .filter((target) => moduleOf(target) !== undefined && !file.startsWith('modules/'))
        .map((target) => `${file} -> ${target}`),
    );
    expect(intrusions).toEqual([]);
  });

  it('keeps the store, the indexes, entry ids and the feed from commands', () => {
    const commands = [...imports].filter(([file]) => file.startsWith('commands/'));
    const imported = commands.flatMap(([file, targets]) =>
      targets.filter((target) => BELOW_COMMANDS.test(target)).map((target) => `${file} -> ${target}`),
    );
    const reaching = commands.filter(([file]) => REACHES_STORE.test(readFileSync(join(SOURCE, file), 'utf8')));
    expect([...imported, ...reaching.map(([file]) => file)]).toEqual([]);
  });

  it('has no import cycle', () => {
    expect(findCycles(imports)).toEqual([]);
  });
});

describe('the check itself', () => {
  it('sees every form of import', () => {
    const text = `import type {\n  A,\n} from './a'; export * from '../b'; import './c'; type D = import('./d').D;`;
    expect(specifiersIn(text)).toEqual(['./a', '../b', './c', './d']);
  });

  it('sees the ways to the store', () => {
    const ways = [
      'engine.keyspace.store.feed',
      'const { store, databases } = engine.keyspace;',
      'f({ tables }: Keyspace)',
    ];
    expect(ways.filter((text) => !REACHES_STORE.test(text))).toEqual([]);
  });

  it('tells a cycle from a shared dependency', () => {
    const graph = (edges) => new Map(Object.entries(edges));
    expect(findCycles(graph({ a: ['b', 'c'], b: ['c'], c: [] }))).toEqual([]);
    expect(findCycles(graph({ a: ['b'], b: ['c'], c: ['b'] }))).toEqual(['b -> c -> b']);
  });
});
