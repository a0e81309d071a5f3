import { expect, test } from 'vitest';
import { type Address, Arena, PAGE_BYTES } from '../../src/storage/arena';
import { Random } from '../../src/support/random';

/** An arena, and what each owner's block should hold. */
function setUp() {
  const blocks = new Map<number, { address: Address; content: Buffer }>();
  const moves: number[] = [];
  const blockOf = (owner: number) => blocks.get(owner) ?? expect.unreachable(`${owner} has no block`);
  const arena = new Arena((owner, address) => {
    blockOf(owner).address = address;
    moves.push(owner);
  });
  return {
    arena,
    blocks,
    moves,
    allocate(owner: number, length: number) {
      const address = arena.allocate(length, owner);
      const content = Buffer.alloc(length, `${owner},`);
      content.copy(arena.buffer(address), arena.offset(address));
      blocks.set(owner, { address, content });
    },
    free(owner: number) {
      arena.free(blockOf(owner).address);
      blocks.delete(owner);
    },
    damaged: () =>
      [...blocks.values()].filter(({ address, content }) => {
        const start = arena.offset(address);
        return !content.equals(arena.buffer(address).subarray(start, start + content.length));
      }),
    pages: () => new Set([...blocks.values()].map(({ address }) => arena.buffer(address))),
  };
}

test.each([1, 2, 3])('blocks keep their bytes through frees and compaction (seed %i)', (seed) => {
  const random = new Random(seed);
  const { arena, blocks, moves, allocate, free, damaged } = setUp();
  for (let round = 0; round < 20; round++) {
    const usualLength = random.below(2 ** (1 + random.below(15)));
    for (let step = 0; step < 600; step++) {
      const owner = 1 + random.below(1000);
      if (blocks.has(owner)) free(owner);
      else allocate(owner, random.below(4) > 0 ? usualLength : random.below(2 ** random.below(17)));
      if (random.below(50) === 0) arena.compact();
    }
    arena.trim();
    expect(damaged()).toEqual([]);
    expect(arena.usedBytes).toBe([...blocks.values()].reduce((sum, { address }) => sum + arena.cost(address), 0));
  }
  expect(moves.length).toBeGreaterThan(0);
  for (const owner of blocks.keys()) free(owner);
  expect(arena.usedBytes).toBe(0);
});

test('a block of any size fits its slot and wastes at most an eighth', () => {
  const { arena } = setUp();
  const misfits = Array.from({ length: 33_000 }, (_, length) => length).filter((length) => {
    const address = arena.allocate(length, 1);
    const capacity = arena.capacity(address);
    const overruns = arena.offset(address) + capacity > arena.buffer(address).length;
    arena.free(address);
    return overruns || capacity < length || capacity > length * 1.125 + 4;
  });
  expect(misfits).toEqual([]);
});

test('scattered survivors are packed together, and the emptied pages serve another size', () => {
  const { arena, moves, allocate, free, damaged, pages } = setUp();
  for (let owner = 1; owner <= 20_000; owner++) allocate(owner, 200);
  const before = pages();
  for (let owner = 1; owner <= 20_000; owner++) if (owner % 10 !== 0) free(owner);
  arena.compact();
  expect(pages().size).toBe(Math.ceil(arena.usedBytes / PAGE_BYTES));
  expect(new Set(moves).size).toBe(moves.length);

  for (let owner = 30_000; owner < 33_000; owner++) allocate(owner, 1000);
  expect([...pages()].filter((page) => !before.has(page)).length).toBe(0);
  expect(damaged()).toEqual([]);
});

test('trimming lets go of spare pages', () => {
  const { arena, blocks, allocate, free, pages } = setUp();
  for (let owner = 1; owner <= 2000; owner++) allocate(owner, 1000);
  const before = pages();
  for (const owner of blocks.keys()) free(owner);
  arena.compact();
  for (let page = 0; page < before.size; page++) arena.trim();
  allocate(1, 1000);
  expect([...pages()].some((page) => before.has(page))).toBe(false);
});
