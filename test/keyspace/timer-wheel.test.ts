import { expect, test } from 'vitest';
import { TimerWheel } from '../../src/keyspace/timer-wheel';
import { EntryTable } from '../../src/storage/entry-table';
import { Random } from '../../src/support/random';

const START = Date.UTC(2030, 0, 1);
const YEAR = 365 * 86_400_000;

function setUp() {
  const wheel = new TimerWheel(new EntryTable());
  /** The timers that fired, and whether that was all of them. */
  const advance = (time: number, budget = Number.POSITIVE_INFINITY) => {
    const fired: number[] = [];
    const finished = wheel.advance(time, budget, (id) => {
      wheel.remove(id);
      fired.push(id);
    });
    return { fired, finished };
  };
  advance(START);
  return { wheel, advance };
}

test.each([1, 2, 3, 4])('no timer is early or lost, whatever the clock and the budget do (seed %i)', (seed) => {
  const random = new Random(seed);
  const span = (bits: number) => random.below(2 ** random.below(bits));
  const { wheel, advance } = setUp();
  const model = new Map<number, number>();
  let now = START;
  for (let step = 0; step < 20_000; step++) {
    const id = 1 + random.below(200);
    if (random.below(5) > 0) {
      const time = now + span(64) - span(8);
      wheel[model.has(id) ? 'move' : 'add'](id, time);
      model.set(id, time);
    } else if (model.delete(id)) {
      wheel.remove(id);
    }
    if (random.below(10) > 0) continue;
    now += random.below(10) === 0 ? -span(30) : span(40);
    const { fired, finished } = advance(now, random.below(2) === 0 ? random.below(20) : undefined);
    const due = [...model].filter(([, time]) => time <= now).map(([timer]) => timer);
    expect(fired.filter((timer) => !due.includes(timer))).toEqual([]);
    if (finished) expect(fired.length).toBe(due.length);
    for (const timer of fired) model.delete(timer);
  }
  expect(wheel.size).toBe(model.size);
});

test('a leap of decades fires timers in order, in bounded steps, for a few steps each', () => {
  const random = new Random(1);
  const { wheel, advance } = setUp();
  const times = Array.from({ length: 5000 }, () => START + 1 + random.below(2 ** random.below(41)));
  for (const [index, time] of times.entries()) wheel.add(index + 1, time);
  const order: number[] = [];
  let calls = 0;
  for (let done = false; !done; calls++) {
    const { fired, finished } = advance(START + 50 * YEAR, 100);
    expect(fired.length).toBeLessThanOrEqual(100);
    order.push(...fired.map((id) => times[id - 1]));
    done = finished;
  }
  expect(order).toEqual(times.toSorted((a, b) => a - b));
  expect(calls * 100).toBeLessThan(times.length * 9);
});

test('timers that are far off cost nothing as years pass', () => {
  const { wheel, advance } = setUp();
  for (let id = 1; id <= 1000; id++) wheel.add(id, START + 1000 * YEAR + id);
  for (let year = 1; year <= 20; year++) expect(advance(START + year * YEAR, 1)).toEqual({ fired: [], finished: true });
});

test('a timer fires on its very millisecond at every level', () => {
  for (let level = 0; level < 9; level++) {
    const boundary = (Math.floor(START / 64 ** level) + 2) * 64 ** level;
    for (const time of [boundary - 1, boundary, boundary + 1]) {
      const { wheel, advance } = setUp();
      wheel.add(1, time);
      expect([advance(time - 1).fired, advance(time).fired]).toEqual([[], [1]]);
    }
  }
});
