import { describe, expect, it } from 'vitest';
import { Config } from '../../src/config/config';
import { Random } from '../../src/support/random';
import { type End, List } from '../../src/types/list/list';

const newList = () => new List({ config: new Config() });
const itemsOf = (list: List) => Array.from({ length: list.size }, (_, index) => list.at(index));

function removeFromModel(model: string[], item: string, from: End, limit: number): number {
  let count = 0;
  for (; count < limit && model.includes(item); count++) {
    model.splice(from === 'LEFT' ? model.indexOf(item) : model.lastIndexOf(item), 1);
  }
  return count;
}

describe('List', () => {
  it.each([1, 2, 3])('behaves as an array does, across pages (seed %i)', (seed) => {
    const random = new Random(seed);
    const list = newList();
    const model: string[] = [];
    const anyItem = () => `${['', 'item '][random.below(2)]}${random.below(20)}`;
    for (let step = 0; step < 250; step++) {
      const end = random.below(2) === 0 ? 'LEFT' : 'RIGHT';
      const item = anyItem();
      const index = random.below(model.length + 1);
      const action = random.below(5);
      if (action === 0) {
        const items = Array.from({ length: random.below(5000) }, anyItem);
        for (const each of items) list.push(end, each);
        if (end === 'LEFT') model.unshift(...items.reverse());
        else model.push(...items);
      } else if (action === 1) {
        const popped = Array.from({ length: index }, () => list.pop(end));
        const expected = end === 'LEFT' ? model.splice(0, index) : model.splice(model.length - index).reverse();
        expect(popped.join()).toBe(expected.join());
      } else if (action === 2) {
        list.insert(index, item);
        model.splice(index, 0, item);
      } else if (action === 3) {
        const limit = random.below(80);
        expect(list.remove(item, end, limit)).toBe(removeFromModel(model, item, end, limit));
      } else if (index < model.length) {
        list.set(index, item);
        model[index] = item;
      }
      expect(itemsOf(list).join()).toBe(model.join());
      expect(list.find(item, 'LEFT')).toBe(model.indexOf(item));
    }

    const copy = list.clone();
    expect(copy.bytes).toBe(list.bytes);
    list.drop('LEFT', list.size);
    expect(list).toMatchObject({ size: 0, bytes: newList().bytes, encoding: 'listpack' });
    expect(itemsOf(copy)).toEqual(model);
  });
});
