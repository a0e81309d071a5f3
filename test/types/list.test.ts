import { describe, expect, it } from 'vitest';
import { Bytes } from '../../src/support/bytes';
import { fitsListpack, listpackBytesOf } from '../../src/types/list/encoding';
import type { End, List } from '../../src/types/list/list';
import { LIST } from '../../src/types/list/type';
import { randomText, setUpStorage } from '../support/storage';

function itemsOf(list: List, from: End = 'LEFT', skipped = 0, count = list.size) {
  const items: string[] = [];
  list.visit(from, skipped, count, (item) => items.push(item.toString()));
  return items;
}

function removeFromModel(model: string[], item: string, from: End, limit: number): number {
  let count = 0;
  for (; count < limit && model.includes(item); count++) {
    model.splice(from === 'LEFT' ? model.indexOf(item) : model.lastIndexOf(item), 1);
  }
  return count;
}

describe('List', () => {
  it.each([
    { seed: 1, batch: 6000, steps: 120 },
    { seed: 2, batch: 500, steps: 1000 },
    { seed: 3, batch: 60, steps: 2000 },
  ])('behaves as an array does, in both forms (batches of up to $batch)', ({ seed, batch, steps }) => {
    const { entries, environment, random } = setUpStorage(seed);
    const list = environment.create(LIST);
    const model: string[] = [];
    const copies: [List, string][] = [];
    const forms = new Set<boolean>();
    const anyItem = () =>
      random.below(8) === 0 ? randomText(random) : `${['', 'item '][random.below(2)]}${random.below(20)}`;
    for (let step = 0; step < steps; step++) {
      const end = random.below(2) === 0 ? 'LEFT' : 'RIGHT';
      const item = anyItem();
      const index = random.below(model.length + 1);
      const action = random.below(6);
      if (action === 0) {
        const items = Array.from({ length: random.below(batch) }, anyItem);
        for (const each of items) list.push(end, Bytes.of(each));
        if (end === 'LEFT') model.unshift(...items.reverse());
        else model.push(...items);
      } else if (action === 1) {
        const popped: string[] = [];
        while (popped.length < index) list.pop(end, (each) => popped.push(each.toString()));
        const expected = end === 'LEFT' ? model.splice(0, index) : model.splice(model.length - index).reverse();
        expect(popped.join()).toBe(expected.join());
      } else if (action === 2) {
        list.insert(index, Bytes.of(item));
        model.splice(index, 0, item);
      } else if (action === 3) {
        const limit = 1 + random.below(random.below(2) === 0 ? 3 : 80);
        expect(list.remove(Bytes.of(item), end, limit)).toBe(removeFromModel(model, item, end, limit));
      } else if (action === 4) {
        list.drop(end, index);
        model.splice(end === 'LEFT' ? 0 : model.length - index, index);
      } else if (index < model.length) {
        expect(list.at(index).toString()).toBe(model[index]);
        list.set(index, Bytes.of(item));
        model[index] = item;
      }
      expect(itemsOf(list).join()).toBe(model.join());
      expect(list.find(Bytes.of(item), 'LEFT')).toBe(model.indexOf(item));
      expect(list.find(Bytes.of(item), 'RIGHT')).toBe(model.lastIndexOf(item));

      const skipped = random.below(model.length + 1);
      const count = random.below(model.length - skipped + 1);
      const seen = end === 'LEFT' ? model : [...model].reverse();
      expect(itemsOf(list, end, skipped, count).join()).toBe(seen.slice(skipped, skipped + count).join());

      const bytes = model.reduce((sum, each) => sum + listpackBytesOf(Bytes.of(each)), 0);
      if (list.large !== undefined) expect(list.large.listpackBytes).toBe(bytes);
      if (fitsListpack(-2, model.length, bytes, 0.5)) expect(list.encoding).toBe('listpack');
      if (!fitsListpack(-2, model.length, bytes, 1)) expect(list.encoding).toBe('quicklist');
      forms.add(list.large === undefined);
      if (step % 20 === 0) copies.push([environment.copy(list) as List, model.join()]);
    }

    list.drop('LEFT', list.size);
    forms.add(list.large === undefined);
    expect(forms.size).toBe(2);
    expect(list).toMatchObject({ size: 0, large: undefined, encoding: 'listpack' });
    for (const [copy, items] of copies) expect(itemsOf(copy).join()).toBe(items);
    environment.drafts.releaseAll();
    expect(entries.usedBytes).toBe(0);
  });

  it('keeps an item that its taker refuses', () => {
    const list = setUpStorage().environment.create(LIST);
    list.push('LEFT', Bytes.of('job'));
    const refuse = () => {
      throw new Error('refused');
    };
    expect(() => list.pop('RIGHT', refuse)).toThrow('refused');
    expect(itemsOf(list)).toEqual(['job']);
  });
});
