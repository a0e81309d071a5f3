import { expect, it } from 'vitest';
import { FIRST } from '../../src/storage/packed';
import { PageTree } from '../../src/storage/page-tree';
import { Bytes } from '../../src/support/bytes';
import { itemsOf, randomText, setUpStorage } from '../support/storage';

/** Pages are tiny, to make the tree deep. A key is two digits of a record, so many pages have the same one. */
const LAYOUT = { width: 1, maxRecords: 5, maxBytes: 300, keyOf: (page) => Number(itemsOf(page)[0].slice(0, 2)) };

function contentsOf(tree: PageTree) {
  const items = [];
  while (items.length < tree.size) {
    const page = tree.seek(items.length);
    if (tree.firstRank !== items.length) expect.fail(`the page at ${items.length} starts at ${tree.firstRank}`);
    items.push(...itemsOf(page));
  }
  return items;
}

it.each([1, 2])('behaves as a sorted array does, leaves its copies alone, and frees all it took (seed %i)', (seed) => {
  const { entries, environment, random } = setUpStorage(seed);
  const tree = new PageTree(environment.createPages(), LAYOUT);
  const model = [];
  const copies = [];
  for (let step = 0; step < 40_000; step++) {
    const isGrowing = step < 24_000;
    if (random.below(100) < (isGrowing ? 97 : 30)) {
      const text = `${100_000 + random.below(900_000)}:${step}${randomText(random)}`;
      tree.search(Number(text.slice(0, 2)), (page) => itemsOf(page)[0] < text);
      const page = tree.edit();
      const before = itemsOf(page).filter((item) => item < text).length;
      model.splice(tree.firstRank + before, 0, text);
      page.insert(page.skip(FIRST, before), Bytes.of(text));
      tree.edited(page);
    } else {
      const from = [0, Math.max(0, model.length - 3)][random.below(6)] ?? random.below(model.length + 1);
      const count = Math.min(model.length - from, random.below(isGrowing ? 4 : 12));
      tree.removeRange(from, from + count);
      model.splice(from, count);
    }
    entries.compact();
    if (step % 4000 === 0) copies.push([new PageTree(environment.createPages(), LAYOUT, tree), [...model]]);
  }
  for (const [copy, expected] of [[tree, model], ...copies]) {
    expect(contentsOf(copy).join()).toBe(expected.sort().join());
    copy.release();
  }
  expect(entries.usedBytes).toBe(0);
});
