import { expect, test } from 'vitest';
import { NO_ENTRY, pageOf, ROWS_PER_PAGE } from '../../src/storage/column';
import { IdAllocator } from '../../src/storage/id-allocator';
import { Random } from '../../src/support/random';

function setUp() {
  const links = new Map<number, number>();
  const ids = new IdAllocator({
    get: (id) => links.get(id) ?? expect.unreachable(`the link of ${id} went with its page`),
    set: (id, next) => links.set(id, next),
  });
  const releaseEmptyPages = () => {
    const released: number[] = [];
    ids.releaseEmptyPages((page) => released.push(page));
    for (const id of links.keys()) if (released.includes(pageOf(id))) links.delete(id);
    return released;
  };
  return { ids, releaseEmptyPages };
}

test.each([1, 2, 3])('hands out unused ids from the lowest page with room (seed %i)', (seed) => {
  const random = new Random(seed);
  const { ids, releaseEmptyPages } = setUp();
  const live = new Set<number>();
  const room = [ROWS_PER_PAGE - 1, ...new Array<number>(40).fill(ROWS_PER_PAGE)];
  for (let round = 0; round < 12; round++) {
    for (let count = random.below(2 * ROWS_PER_PAGE); count > 0; count--) {
      const id = ids.allocate();
      const page = room.findIndex((free) => free > 0);
      if (id === NO_ENTRY || id >= ids.limit || live.has(id) || pageOf(id) !== page) expect.fail(`was given ${id}`);
      live.add(id);
      room[page]--;
    }
    const drained = random.below(3);
    for (const id of live) {
      if (pageOf(id) !== drained && random.below(3) > 0) continue;
      ids.free(id);
      live.delete(id);
      room[pageOf(id)]++;
    }
    const released = releaseEmptyPages();
    expect([...live].filter((id) => released.includes(pageOf(id)) || !ids.hasPageFor(id))).toEqual([]);
  }
});

test('an emptied page is released once', () => {
  const { ids, releaseEmptyPages } = setUp();
  const all = Array.from({ length: 3 * ROWS_PER_PAGE }, () => ids.allocate());
  for (const id of all) if (pageOf(id) === 1) ids.free(id);
  expect(ids.hasPageFor(ROWS_PER_PAGE)).toBe(false);
  expect(releaseEmptyPages()).toEqual([1]);
  expect(releaseEmptyPages()).toEqual([]);
});
