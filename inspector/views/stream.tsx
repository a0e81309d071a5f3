import { formatCount } from '../format';
import { Fields } from '../parts/fields';
import { type Row, Table } from '../parts/table';
import type { Api } from '../server/api';
import { BATCH, type Batches, pairs } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

async function* rows(api: Api, name: Bytes): Batches<Row> {
  for (let newest = '+'; ; ) {
    const entries = await api.read<[Bytes, Bytes[]][]>('XREVRANGE', name, newest, '-', 'COUNT', BATCH);
    yield entries.map(([id, fields]) => [id, <Fields fields={pairs(fields)} />]);
    if (entries.length < BATCH) return;
    newest = `(${entries[BATCH - 1][0]}`;
  }
}

export const stream: View = {
  label: 'stream',
  measure: async (api, name) => formatCount(await api.read<number>('XLEN', name), 'entry', 'entries'),
  Body: ({ name }) => <Table columns={['ID, newest first', 'Fields']} rows={(api) => rows(api, name)} />,
};
