import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { describe, expect, it } from 'vitest';

/** Top to bottom. A module may import from its own layer and from those below. */
const LAYERS = [
  ['cli', 'index', 'embed'],
  ['server'],
  ['modules'],
  ['commands'],
  ['scripting', 'persistence', 'replication'],
  ['engine'],
  ['keyspace'],
  ['types'],
  ['storage', 'protocol', 'rdb', 'config'],
  ['support'],
];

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

  it('has no import cycle', () => {
    expect(findCycles(imports)).toEqual([]);
  });
});

describe('the check itself', () => {
  it('sees every form of import', () => {
    const text = `import type {\n  A,\n} from './a'; export * from '../b'; import './c'; type D = import('./d').D;`;
    expect(specifiersIn(text)).toEqual(['./a', '../b', './c', './d']);
  });

  it('tells a cycle from a shared dependency', () => {
    const graph = (edges) => new Map(Object.entries(edges));
    expect(findCycles(graph({ a: ['b', 'c'], b: ['c'], c: [] }))).toEqual([]);
    expect(findCycles(graph({ a: ['b'], b: ['c'], c: ['b'] }))).toEqual(['b -> c -> b']);
  });
});
