import { expect, it } from 'vitest';
import { Elements } from '../../../src/modules/vector-sets/elements';
import { Bytes } from '../../../src/support/bytes';
import { Random } from '../../../src/support/random';
import { command, setUp } from '../../support/server';
import { randomText, setUpStorage } from '../../support/storage';

type Model = Map<string, { id: number; attributes: string }>;

function expectSame(elements: Elements, model: Model): void {
  const listed = [];
  elements.visit(0, elements.size, (name, id) => {
    listed.push([`${name}`, `${elements.nameOf(id)}`, elements.idOf(name), `${elements.attributesOf(id) ?? ''}`]);
  });
  const names = [...model.keys()].sort();
  expect(listed).toEqual(names.map((name) => [name, name, model.get(name).id, model.get(name).attributes]));
  expect(elements.withAttributes).toBe([...model.values()].filter(({ attributes }) => attributes !== '').length);
  for (const probe of ['', 'element5', names[names.length >> 1], '\xff\xff']) {
    expect(elements.rankOf(Bytes.of(probe), 'before')).toBe(names.filter((name) => name < probe).length);
    expect(elements.rankOf(Bytes.of(probe), 'after')).toBe(names.filter((name) => name <= probe).length);
  }
}

it('keeps names and attributes as a Map does, apart from a copy, and frees them all', () => {
  const { environment, random, entries } = setUpStorage();
  const elements = new Elements(environment.createPages());
  const model: Model = new Map();
  const freeIds: number[] = [];
  const copies: [Elements, Model][] = [];
  for (let step = 1; step <= 12_000; step++) {
    const name = random.below(4) === 0 ? randomText(random) : `element${random.below(3000)}`;
    const id = elements.idOf(Bytes.of(name));
    expect(id).toBe(model.get(name)?.id);
    if (id === undefined) {
      model.set(name, { id: freeIds.pop() ?? model.size, attributes: '' });
      elements.add(model.get(name).id, Bytes.of(name));
    } else if (random.below(2) === 0) {
      model.set(name, { id, attributes: randomText(random) });
      elements.setAttributes(id, Bytes.of(model.get(name).attributes));
    } else {
      model.delete(name);
      freeIds.push(id);
      elements.remove(id);
    }
    if (step % 5000 === 0) copies.push([new Elements(environment.createPages(), elements), new Map(model)]);
  }
  for (const [copy, itsModel] of [...copies, [elements, model] as const]) {
    expectSame(copy, itsModel);
    copy.release();
  }
  expect(entries.usedBytes).toBe(0);
});

it('finds what a scan of a model finds, through additions, moves, removals and reloads', async () => {
  const call = command((await setUp({ 'enable-debug-command': 'yes' })).redis);
  const random = new Random(1);
  const point = () => Array.from({ length: 4 }, () => random.fraction() - 0.5);
  const cosine = (a: number[], b: number[]) =>
    a.reduce((sum, x, at) => sum + x * b[at], 0) / Math.hypot(...a) / Math.hypot(...b);
  const model = new Map<string, { vector: number[]; group?: number }>();
  for (let round = 0; round < 4; round++) {
    const writes = Array.from({ length: 400 }, () => {
      const name = `e${random.below(1000)}`;
      if (random.below(6) === 0) return [`VREM k ${name}`, Number(model.delete(name))] as const;
      const isNew = !model.has(name);
      const [vector, group] = [point(), random.below(2) === 0 ? random.below(3) : undefined];
      model.set(name, { vector, group: group ?? model.get(name)?.group });
      const attributes = group === undefined ? '' : ` SETATTR {"group":${group}}`;
      return [`VADD k VALUES 4 ${vector.join(' ')} ${name} NOQUANT EF 30${attributes}`, Number(isNew)] as const;
    });
    expect(await Promise.all(writes.map(([line]) => call(line)))).toEqual(writes.map(([, reply]) => reply));
    if (round % 2 === 1) await call('DEBUG RELOAD');
    expect(await call('VRANGE k - +')).toEqual([...model.keys()].sort());

    const query = point();
    const ranked = [...model].sort(([, a], [, b]) => cosine(b.vector, query) - cosine(a.vector, query));
    const firstFive = (entries: typeof ranked) => entries.slice(0, 5).map(([name]) => name);
    for (const way of ['TRUTH', 'EF 40']) {
      const search = `VSIM k VALUES 4 ${query.join(' ')} COUNT 5 ${way}`;
      expect(await call(search)).toEqual(firstFive(ranked));
      expect(await call(`${search} FILTER .group==1`)).toEqual(
        firstFive(ranked.filter(([, { group }]) => group === 1)),
      );
    }
  }
});
