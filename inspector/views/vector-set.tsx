import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount, formatNumber } from '../format';
import { Figures } from '../parts/figures';
import { type Row, Table } from '../parts/table';
import { Excerpt, Text } from '../parts/text';
import type { Api, Reply } from '../server/api';
import { BATCH, type Batches, pairs } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

const COMPONENTS_SHOWN = 3;
const NAME_BYTES_SHOWN = 200;
const NEIGHBOURS_SHOWN = 50;

/** An element, and what the second column says of it. */
type Entry = readonly [element: Bytes, detail: Bytes];

async function* elementsOf(api: Api, name: Bytes): Batches<Bytes> {
  // Before 8.4 there is no way to list a set in order, so a sample has to do.
  const [hasRange] = await api.read<Reply[]>('COMMAND', 'INFO', 'VRANGE');
  if (!hasRange) return yield await api.read<Bytes[]>('VRANDMEMBER', name, BATCH);
  for (let first = '-'; ; ) {
    const elements = await api.read<Bytes[]>('VRANGE', name, first, '+', BATCH);
    yield elements;
    if (elements.length < BATCH) return;
    first = `(${elements[BATCH - 1]}`;
  }
}

function abridge(vector: readonly Bytes[]): Bytes {
  const start = vector.slice(0, COMPONENTS_SHOWN).map((component) => formatNumber(Number(component), 3));
  return start.join(' ') + (vector.length > COMPONENTS_SHOWN ? ' ...' : '');
}

async function* withVectors(api: Api, name: Bytes): Batches<Entry> {
  for await (const elements of elementsOf(api, name)) {
    const vectors = await api.readAll<(Bytes[] | null)[]>(elements.map((element) => ['VEMB', name, element]));
    yield elements.map((element, index) => [element, abridge(vectors[index] ?? [])]);
  }
}

async function* nearest(api: Api, name: Bytes, centre: Bytes): Batches<Entry> {
  const found = await api.read<Bytes[]>('VSIM', name, 'ELE', centre, 'WITHSCORES', 'COUNT', NEIGHBOURS_SHOWN);
  yield pairs(found).map(([element, score]) => [element, Number(score).toFixed(4)]);
}

function Body({ name }: { name: Bytes }): VNode {
  const [centre, setCentre] = useState<Bytes>();

  async function* rows(api: Api): Batches<Row> {
    for await (const entries of centre === undefined ? withVectors(api, name) : nearest(api, name, centre)) {
      const attributes = await api.readAll<(Bytes | null)[]>(entries.map(([element]) => ['VGETATTR', name, element]));
      yield entries.map(([element, detail], index) => [
        <button type="button" class="link" title="Show its nearest neighbours" onClick={() => setCentre(element)}>
          <Text bytes={element.slice(0, NAME_BYTES_SHOWN)} />
        </button>,
        detail,
        attributes[index] ?? <span />,
      ]);
    }
  }

  return (
    <>
      {centre === undefined ? (
        <Figures command="VINFO" name={name} />
      ) : (
        <div class="lookup">
          <button type="button" onClick={() => setCentre(undefined)}>
            All elements
          </button>
          <span>
            Nearest to <Excerpt bytes={centre} />
          </span>
        </div>
      )}
      <Table
        key={centre}
        columns={['Element', centre === undefined ? 'Vector' : 'Similarity', 'Attributes']}
        rows={rows}
      />
    </>
  );
}

export const vectorSet: View = {
  label: 'vectors',
  measure: async (api, name) => formatCount(await api.read<number>('VCARD', name), 'element'),
  Body,
};
