import { formatCount } from '../format';
import { type Row, Table } from '../parts/table';
import type { Api } from '../server/api';
import { BATCH, type Batches, pairs } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

const LAST_INDEX = 2n ** 64n - 2n;

async function* rows(api: Api, name: Bytes): Batches<Row> {
  for (let first = 0n; first <= LAST_INDEX; ) {
    const found = await api.read<[number | bigint, Bytes][]>('ARSCAN', name, first, LAST_INDEX, 'LIMIT', BATCH);
    const slots = pairs(found.flat().map(String));
    yield slots;
    if (slots.length < BATCH) return;
    first = BigInt(slots[BATCH - 1][0]) + 1n;
  }
}

export const array: View = {
  label: 'array',
  measure: async (api, name) => formatCount(await api.read<number>('ARCOUNT', name), 'element'),
  Body: ({ name }) => <Table columns={['Index', 'Element']} rows={(api) => rows(api, name)} />,
};
