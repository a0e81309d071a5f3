import type { VNode } from 'preact';
import { formatCount } from '../format';
import { type Row, Table } from '../parts/table';
import type { Api } from '../server/api';
import type { Batches } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

/** No command lists them all, so it shows the best completions of the empty prefix. */
const SHOWN = 200;

async function* rows(api: Api, name: Bytes): Batches<Row> {
  const items = await api.read<(Bytes | null)[]>('FT.SUGGET', name, '', 'WITHPAYLOADS', 'MAX', SHOWN);
  yield Array.from({ length: items.length / 2 }, (_, at) => [items[2 * at] ?? '', items[2 * at + 1] ?? <span />]);
}

function Body({ name }: { name: Bytes }): VNode {
  return <Table columns={[`Suggestion (the best ${SHOWN})`, 'Payload']} rows={(api) => rows(api, name)} />;
}

export const suggestions: View = {
  label: 'suggest',
  measure: async (api, name) => formatCount(await api.read<number>('FT.SUGLEN', name), 'suggestion'),
  Body,
};
