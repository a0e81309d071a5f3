import { formatCount } from '../format';
import { type Row, Table } from '../parts/table';
import type { Api } from '../server/api';
import { type Batches, pairs, ranges } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

const rows = (api: Api, name: Bytes): Batches<Row> =>
  ranges(async (first, last) => {
    const found = await api.read<Bytes[]>('ZRANGE', name, first, last, 'WITHSCORES');
    return pairs(found).map(([member, score]) => [score, member]);
  });

export const sortedSet: View = {
  label: 'zset',
  measure: async (api, name) => formatCount(await api.read<number>('ZCARD', name), 'member'),
  Body: ({ name }) => <Table columns={['Score', 'Member']} rows={(api) => rows(api, name)} />,
};
