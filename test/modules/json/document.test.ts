import fc from 'fast-check';
import { expect, it } from 'vitest';
import { JSON_DOCUMENT } from '../../../src/modules/json/type';
import { Bytes } from '../../../src/support/bytes';
import { setUpStorage } from '../../support/storage';

const textOf = (value) => Bytes.of(JSON.stringify(value));
const printed = ({ reader, root }) => reader.text(root).toString();
const series = (length: number, item: (index: number) => unknown) => Array.from({ length }, (_, index) => item(index));
const objectOf = (length: number, item) => Object.fromEntries(series(length, (at) => [`n"${at}`, item(at)]));

/** Often near the size at which a part is split off, or well past it. */
function randomValue(random, depth = 2) {
  const size = [0, 1, 2, 3, 5, 300][random.below(depth === 1 ? 6 : 5)];
  const child = () => randomValue(random, depth - 1);
  const kind = random.below(depth === 0 ? 2 : 5);
  if (kind === 0) return random.below(1e9);
  if (kind === 1) return '],\n'.repeat([1020, 1030][random.below(depth === 0 ? 200 : 3)] ?? random.below(8));
  return kind === 2 ? objectOf(size, child) : series(size, child);
}

/** Makes one change to both, somewhere under `parent[key]`. */
function change(random, document, parent, key, location = []) {
  const value = parent[key];
  const keys = typeof value === 'object' ? Object.keys(value) : [];
  const picked = random.below(Math.max(1, keys.length));
  const step = Array.isArray(value) ? picked : keys[picked];
  const choice = random.below(12);
  if (keys.length > 0 && choice > 5) return change(random, document, value, step, [...location, step]);
  const fresh = randomValue(random);
  expect(document.reader.text(document.find(location)).toString()).toBe(JSON.stringify(value));
  if (typeof value === 'number' || (choice === 0 && location.length > 0)) {
    parent[key] = fresh;
    document.replace(location, textOf(fresh));
  } else if (typeof value === 'string') {
    parent[key] += 'a\\'.repeat(choice * 100);
    document.appendToString(location, textOf('a\\'.repeat(choice * 100)));
    expect(document.reader.length(document.find(location))).toBe(parent[key].length);
  } else if (Array.isArray(value) && choice < 3) {
    const count = random.below(value.length - picked + 1);
    value.splice(picked, count);
    document.removeElements(location, picked, picked + count);
  } else if (Array.isArray(value)) {
    const at = random.below(value.length + 1);
    value.splice(at, 0, fresh, 1);
    document.insertElements(location, at, [textOf(fresh), textOf(1)]);
  } else if (keys.length > 0 && choice < 3) {
    const members = Object.entries(value);
    members[picked] = members.at(-1);
    parent[key] = Object.fromEntries(members.slice(0, -1));
    document.removeMember(location, step);
  } else {
    const name = `new${random.int32()}`;
    value[name] = fresh;
    document.addMember(location, name, textOf(fresh));
  }
}

it('changes as plain values do, leaves its copies alone, and gives all its memory back', () => {
  const property = fc.property(fc.integer(), (seed) => {
    const { entries, random, environment } = setUpStorage(seed);
    const model = { root: randomValue(random) };
    const document = environment.create(JSON_DOCUMENT);
    document.replace([], textOf(model.root));
    const copies = [];
    for (let round = 0; round < 4; round++) {
      const copy = round % 2 === 0 ? environment.copy(document) : environment.freeze(document);
      copies.push([copy, JSON.stringify(model.root)]);
      for (let count = 0; count < 20; count++) change(random, document, model, 'root');
      expect(printed(document)).toBe(JSON.stringify(model.root));
    }
    for (const [copy, text] of copies) expect(printed(copy)).toBe(text);
    for (const [copy] of copies) copy.large?.pages.giveBack();
    environment.drafts.releaseAll();
    expect(entries.usedBytes).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

const nest = (depth: number) => (depth === 0 ? { n: 1 } : { pad: 'x'.repeat(10_000), next: nest(depth - 1) });

it.each([
  ['a wide object', objectOf(50_000, () => 'abcdefgh'), ['n"25000']],
  ['a long array', series(100_000, (id) => ({ id })), [50_000, 'id']],
  ['a deep document', nest(100), [...series(100, () => 'next'), 'n']],
  ['a neighbour of a long string', { n: 1, s: 'x'.repeat(1e6) }, ['n']],
])('rewrites only a page or so to change one value in %s', (_, value, location) => {
  const { entries, environment } = setUpStorage();
  const document = environment.create(JSON_DOCUMENT);
  document.replace([], textOf(value));
  // While a copy shares the pages, each that is written to has to be copied first.
  const before = entries.usedBytes;
  environment.copy(document);
  document.replace(location, textOf('changed'));
  expect(String(document.find(location))).toBe('"changed"');
  expect(entries.usedBytes - before).toBeLessThan(10_000);
});

it('releases the parts inside what is removed, and ends up small again', () => {
  const { entries, environment } = setUpStorage();
  const document = environment.create(JSON_DOCUMENT);
  const big = series(3, () => objectOf(500, () => 'x'.repeat(10)));
  document.replace([], textOf({ a: big, b: [big], c: big, d: series(2000, (at) => (at === 7 ? big : at)) }));
  document.removeMember([], 'a');
  document.removeElements(['b'], 0, 1);
  document.replace(['c'], textOf(1));
  document.replace(['d'], textOf(2));
  expect([printed(document), document.large, entries.usedBytes]).toEqual(['{"d":2,"b":[],"c":1}', undefined, 0]);
});
