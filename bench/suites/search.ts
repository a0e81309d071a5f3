import type { Command } from '../harness/connection';
import { comparisonCells, interleave, mediansCell } from '../harness/rounds';
import { type Server, withServers } from '../harness/server';
import type { Shape } from '../harness/stage';
import { type Options, type Pair, type Row, type Suite, scaled } from '../harness/suite';
import { embeddings } from '../loads/embeddings';
import { COLOURS, createIndex, PRODUCTS_PER_NAME, product, scatter, word } from '../loads/products';

const DOCUMENTS = 100_000;
const DIMENSION = 128;
const QUERIES_PER_BATCH = 100;
const WARMING_SECONDS = 2;

/** An index, and the commands that add `size` documents to it. */
interface Corpus {
  readonly create: Command;
  writer(size: number): (index: number) => Command;
}

const HASHES: Corpus = {
  create: createIndex('HASH'),
  writer: (size) => (index) => ['HSET', `item:${index}`, ...Object.entries(product(index, size)).flat().map(String)],
};

const JSON_DOCUMENTS: Corpus = {
  create: createIndex('JSON'),
  writer: (size) => (index) => ['JSON.SET', `item:${index}`, '$', JSON.stringify(product(index, size))],
};

const blob = (vector: Float32Array): string => Buffer.from(vector.buffer).toString('latin1');

function vectors(algorithm: string): Corpus {
  const settings = `${algorithm} 6 TYPE FLOAT32 DIM ${DIMENSION} DISTANCE_METRIC COSINE`;
  return {
    create: `FT.CREATE products SCHEMA colour TAG vector VECTOR ${settings}`.split(' '),
    writer() {
      const next = embeddings(DIMENSION);
      return (index) => ['HSET', `item:${index}`, 'colour', COLOURS[index % COLOURS.length], 'vector', blob(next())];
    },
  };
}

/** The CPU seconds that filling each server took. */
const fillSeconds = new WeakMap<Server, number>();

async function fill(server: Server, corpus: Corpus, size: number): Promise<void> {
  await server.connection.call(...corpus.create);
  const before = await server.cpuSeconds();
  await server.connection.load(size, corpus.writer(size));
  // A server may put off indexing until it is searched.
  await server.connection.call(...search('*', 'LIMIT', '0', '0'));
  fillSeconds.set(server, (await server.cpuSeconds()) - before);
}

function search(query: string, ...options: string[]): Command {
  return ['FT.SEARCH', 'products', query, ...options, 'DIALECT', '2'];
}

/** Gives a query of a corpus of `size` documents, for a fraction that chooses what it asks. */
type Query = (choice: number, size: number) => Command;

async function queryRate(server: Server, query: Query, size: number, seconds: number): Promise<number> {
  const before = await server.cpuSeconds();
  let [count, spent] = [0, 0];
  while (spent < seconds) {
    await server.connection.load(QUERIES_PER_BATCH, (index) => query(scatter(count + index), size));
    count += QUERIES_PER_BATCH;
    spent = (await server.cpuSeconds()) - before;
  }
  return count / spent;
}

/** The first seconds are left out, as they are largely V8's compiler at work. */
async function queryRates(
  servers: Pair<Server>,
  query: Query,
  size: number,
  options: Options,
): Promise<Pair<number>[]> {
  await queryRate(servers.subject, query, size, WARMING_SECONDS);
  return interleave(options.rounds, servers, (server) => queryRate(server, query, size, options.seconds));
}

/** A new process also pays for V8's compiler, so a second filling is timed too. */
function indexingRow(shape: Shape, refills: boolean): Row['measure'] {
  return async (options, stage) => {
    const servers = await stage.serversWith(shape);
    for (const server of refills ? [servers.subject, servers.redis] : []) {
      await server.connection.call('FLUSHALL');
      await shape.fill(server, options);
    }
    const rate = (server: Server): number => scaled(DOCUMENTS, options) / Number(fillSeconds.get(server));
    return [...comparisonCells([servers], rate), ''];
  };
}

function queryRow(corpus: Corpus, shape: Shape, query: Query): Row['measure'] {
  return async (options, stage) => {
    const size = scaled(DOCUMENTS, options);
    const rounds = await queryRates(await stage.serversWith(shape), query, size, options);
    const cells = comparisonCells(rounds, (rate) => rate);
    if (!SELECTIVE.includes(query)) return [...cells, ''];
    const tenth = Math.ceil(size / 10);
    const smaller = await withServers(options, [], async (servers) => {
      for (const server of [servers.subject, servers.redis]) await fill(server, corpus, tenth);
      return queryRates(servers, query, tenth, options);
    });
    const growths = rounds.map(({ subject, redis }, at) => ({
      subject: smaller[at].subject / subject,
      redis: smaller[at].redis / redis,
    }));
    return [...cells, mediansCell(growths, (growth) => growth)];
  };
}

function rowsOf(name: string, corpus: Corpus, queries: Record<string, Query>): Row[] {
  const shape: Shape = { fill: (server, options) => fill(server, corpus, scaled(DOCUMENTS, options)) };
  const row = (label: string, measure: Row['measure']): Row => ({
    name: `${name}: ${label}`,
    needs: 'FT.SEARCH',
    measure,
  });
  return [
    row('first indexing', indexingRow(shape, false)),
    row('second indexing', indexingRow(shape, true)),
    ...Object.entries(queries).map(([label, query]) => row(label, queryRow(corpus, shape, query))),
  ];
}

const nameOf = (choice: number, size: number): number => Math.floor((choice * size) / PRODUCTS_PER_NAME);
const colourOf = (choice: number): string => COLOURS[Math.floor(choice * COLOURS.length)];
const commonWord = (choice: number): string => word(10 + 40 * choice);

const brand: Query = (choice, size) => search(`@brand:{brand${nameOf(choice, size)}}`);
const price: Query = (choice, size) => search(`@price:[${choice * size} ${choice * size + PRODUCTS_PER_NAME}]`);
const model: Query = (choice, size) => search(`model${nameOf(choice, size)}`);
const mixed: Query = (choice, size) =>
  search(`@brand:{brand${nameOf(choice, size)}} @price:[0 ${size / 2}] -@colour:{${colourOf(choice)}}`);

const SELECTIVE = [brand, price, model, mixed];

const PRODUCT_QUERIES: Record<string, Query> = {
  'rare tag': brand,
  'narrow range': price,
  'rare word': model,
  'rare tag, broad range and negation': mixed,
  'common tag': (choice) => search(`@colour:{${colourOf(choice)}}`),
  'broad range, sorted': (choice, size) =>
    search(`@price:[${choice * size} ${(choice + 0.1) * size}]`, 'SORTBY', 'price'),
  'common word': (choice) => search(commonWord(choice)),
  'two words': (choice) => search(`${commonWord(choice)} ${commonWord(1 - choice)}`),
  phrase: (choice) => search(`"${commonWord(choice)} ${commonWord(1 - choice)}"`),
  prefix: (choice) => search(`${commonWord(choice).slice(0, 2)}fa*`),
};

function nearest(filter: (choice: number) => string): Query {
  let targets: string[] | undefined;
  return (choice) => {
    if (targets === undefined) {
      const next = embeddings(DIMENSION);
      targets = Array.from({ length: 2000 }, () => blob(next()));
    }
    const target = targets[Math.floor(choice * targets.length)];
    return search(`${filter(choice)}=>[KNN 10 @vector $v AS d]`, 'PARAMS', '2', 'v', target, 'RETURN', '1', 'd');
  };
}

const VECTOR_QUERIES: Record<string, Query> = {
  KNN: nearest(() => '*'),
  'KNN with a tag': nearest((choice) => `@colour:{${colourOf(choice)}}`),
};

export const suite: Suite = {
  description:
    `An index of ${DOCUMENTS.toLocaleString('en')} documents, with two tags, a number and 21 words each, or a tag and ` +
    `${DIMENSION} dimensions. Rates are for a second of the server's CPU, and a query returns ten documents. Growth is a ` +
    `query's time against that on a tenth of the documents, when it matches as many in both.`,
  columns: ['ratio', 'per CPU s', 'growth'],
  defaultRounds: 3,
  rows: [
    ...rowsOf('hashes', HASHES, PRODUCT_QUERIES),
    ...rowsOf('JSON', JSON_DOCUMENTS, { 'rare tag': brand }),
    ...rowsOf('FLAT', vectors('FLAT'), VECTOR_QUERIES),
    ...rowsOf('HNSW', vectors('HNSW'), VECTOR_QUERIES),
  ],
};
