// Loads of the JSON module, which a peer older than Redis 8 has only if it is told to load it.

import type { Load } from '../harness/load';
import { scaled } from '../harness/suite';
import { padded, RANDOM } from '../harness/traffic';
import { commandLoad } from './commands';
import type { KeyedShape } from './shapes';

const KEY = `order:${RANDOM}`;

/** About 100 bytes. */
const item = (at: number): object => ({
  sku: `sku-${padded(at)}`,
  title: `Item number ${at}`,
  price: 9.5 + at,
  count: 1,
  tags: ['new', 'in stock'],
});

const order = (items: number): string =>
  JSON.stringify({
    customer: { name: 'Ada Lovelace', email: 'ada@example.com', verified: true },
    note: null,
    items: Array.from({ length: items }, (_, at) => item(at)),
  });

const ORDER = order(10);
const ORDERS = 50_000;
const ITEMS_IN_10_MB = 100_000;

export const DOCUMENTS: KeyedShape = {
  keys: ORDERS,
  needs: 'JSON.SET',
  fill: ({ connection }, options) =>
    connection.load(scaled(ORDERS, options), (index) => ['JSON.SET', `order:${padded(index)}`, '$', ORDER]),
};

const BIG_DOCUMENT: KeyedShape = {
  keys: 1,
  needs: 'JSON.SET',
  fill: ({ connection }) => connection.call('JSON.SET', 'big', '$', order(ITEMS_IN_10_MB)),
};

const MIDDLE_TITLE = `$.items[${ITEMS_IN_10_MB / 2}].title`;

export const JSON_LOADS: readonly Load[] = [
  commandLoad('JSON.GET 1 KB', DOCUMENTS, ['JSON.GET', KEY, '$']),
  commandLoad('JSON.GET, one field', DOCUMENTS, ['JSON.GET', KEY, '$.items[5].price']),
  commandLoad('JSON.SET 1 KB', DOCUMENTS, ['JSON.SET', KEY, '$', ORDER]),
  commandLoad('JSON.SET, one field of 10 MB', BIG_DOCUMENT, ['JSON.SET', 'big', MIDDLE_TITLE, `"title ${RANDOM}"`]),
];
