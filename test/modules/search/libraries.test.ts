/** The shapes of command that libraries built on search send, through the client that they are built on. */
import { createClient } from 'redis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { setUp } from '../../support/server';

async function nodeRedis(protocol: 2 | 3) {
  const { server, clock } = await setUp();
  const socket = { host: '127.0.0.1', port: server.port, reconnectStrategy: false };
  const redis = await createClient({ RESP: protocol, socket }).connect();
  onTestFinished(() => redis.destroy());
  return { redis, clock };
}

const BOATS = [
  { name: 'Sea-Dog II', log: 'Sailing round the cape', crew: ['ann', 'bo b'], tons: 12, sunk: false, at: '18.4,-33.9' },
  { name: 'Petrel', log: 'The cape was round and red', crew: ['cy'], tons: 7.5, sunk: true, at: '-67.3,-55.9' },
  { name: 'Tern', log: 'Sailed north', crew: ['ann', 'cy'], tons: 30, sunk: false, at: '25.8,71.2' },
];

describe.each(['HASH', 'JSON'])('redis-om, on %s', (source) => {
  const isJson = source === 'JSON';

  async function withBoats() {
    const { redis } = await nodeRedis(2);
    const path = (name) => (isJson ? `$["${name}"]${name === 'crew' ? '[*]' : ''}` : name);
    const fields = {
      name: { type: 'TAG', SEPARATOR: '|' },
      log: { type: 'TEXT', SORTABLE: 'UNF' },
      crew: { type: 'TAG', SEPARATOR: '|' },
      tons: { type: 'NUMERIC', SORTABLE: true },
      sunk: { type: 'TAG' },
      at: { type: 'GEO' },
    };
    const schema = Object.entries(fields).map(([name, field]) => [path(name), { ...field, AS: name }]);
    await redis.ft.create('boat:index', Object.fromEntries(schema), { ON: source, PREFIX: 'boat:' });
    // The library keeps a digest of the schema under the index's own prefix.
    await redis.set('boat:index:hash', 'digest');
    for (const [id, boat] of BOATS.entries()) {
      if (isJson) await redis.json.set(`boat:${id}`, '$', boat);
      else await redis.hSet(`boat:${id}`, { ...boat, crew: boat.crew.join('|'), sunk: Number(boat.sunk) });
    }
    return redis;
  }

  it('finds entities by each kind of field, in dialect 1', async () => {
    const redis = await withBoats();
    const expected = {
      '*': [1, 0, 2],
      '(@name:{sea\\-dog\\ ii})': [0],
      '(-@name:{Tern})': [1, 0],
      "(@log:'sail')": [0, 2],
      '(@log:"round cape")': [0],
      '(@log:%nort%)': [2],
      '(@crew:{bo\\ b|nobody})': [0],
      '(@tons:[(7.5 +inf])': [0, 2],
      [`(@sunk:{${isJson ? 'true' : '1'}})`]: [1],
      '(@at:[18 -34 50 mi])': [0],
      '( ( (@crew:{ann}) (-@tons:[-inf 12]) ) | (@name:{petrel}) )': [1, 2],
    };
    for (const [query, ids] of Object.entries(expected)) {
      const found = await redis.sendCommand(['FT.SEARCH', 'boat:index', query, 'RETURN', '0', 'SORTBY', 'tons', 'ASC']);
      expect(found, query).toEqual([ids.length, ...ids.map((id) => `boat:${id}`)]);
    }
  });

  it('counts them, and gives a page of whole entities', async () => {
    const redis = await withBoats();
    expect(await redis.sendCommand(['FT.SEARCH', 'boat:index', '*', 'LIMIT', '0', '0'])).toEqual([3]);
    const page = { SORTBY: { BY: 'tons', DIRECTION: 'DESC' }, LIMIT: { from: 1, size: 1 } };
    const found = await redis.ft.search('boat:index', '*', isJson ? { ...page, RETURN: '$' } : page);
    const value = isJson ? BOATS[0] : { ...BOATS[0], crew: 'ann|bo b', tons: '12', sunk: '0' };
    expect(found).toMatchObject({ total: 3, documents: [{ id: 'boat:0', value }] });
  });

  it('gets the errors that it recognises', async () => {
    const redis = await withBoats();
    await expect(redis.sendCommand(['FT.SEARCH', 'boat:index', '(@log:"the cape")'])).rejects.toThrow(/^Syntax error/);
    await redis.ft.dropIndex('boat:index');
    await expect(redis.ft.dropIndex('boat:index')).rejects.toThrow(/^Unknown [Ii]ndex name$/);
    expect(await redis.dbSize()).toBe(4);
  });
});

describe.each([2, 3] as const)("LangChain's vector store, over RESP%i", (protocol) => {
  const blobOf = (...vector: number[]) => Buffer.from(Float32Array.from(vector).buffer);

  async function withNotes() {
    const { redis, clock } = await nodeRedis(protocol);
    const schema = {
      content_vector: { type: 'VECTOR', TYPE: 'FLOAT32', DIM: 2, ALGORITHM: 'HNSW', DISTANCE_METRIC: 'COSINE' },
      content: 'TEXT',
      metadata: 'TEXT',
      year: { type: 'NUMERIC', SORTABLE: true },
    };
    await redis.ft.create('notes', schema, { ON: 'HASH', PREFIX: 'doc:notes:' });
    const batch = redis.multi();
    const notes = { east: blobOf(2, 0), north: blobOf(0, 1), west: blobOf(-1, 0) };
    for (const [id, [content, vector]] of Object.entries(notes).entries()) {
      const metadata = `{\\"side\\"\\: ${id === 0 ? 'near' : 'far'}}`;
      batch.hSet(`doc:notes:${id}`, { content_vector: vector, content, metadata, year: 2020 + id });
      batch.expire(`doc:notes:${id}`, 60 * (id + 1));
    }
    await batch.exec();

    const nearest = async (filter: string) => {
      const { documents } = await redis.ft.search('notes', `${filter} => [KNN 2 @content_vector $vector AS score]`, {
        PARAMS: { vector: blobOf(1, 0) },
        RETURN: ['content', 'score'],
        SORTBY: 'score',
        DIALECT: 2,
        LIMIT: { from: 0, size: 2 },
      });
      return documents.map(({ value }) => `${value.content} ${value.score}`);
    };
    return { redis, clock, nearest };
  }

  it('finds the nearest documents among those that pass a filter', async () => {
    const { nearest } = await withNotes();
    expect(await nearest('*')).toEqual(['east 0', 'north 1']);
    expect(await nearest('@metadata:(far|nowhere)')).toEqual(['north 1', 'west 2']);
    expect(await nearest('((-@year:[2021 2021]) @content:(*st))')).toEqual(['east 0', 'west 2']);
  });

  it('numbers new documents by FT.INFO, and forgets those that expire', async () => {
    const { redis, clock, nearest } = await withNotes();
    expect(await redis.ft.info('notes')).toMatchObject({ num_docs: 3 });
    clock.advance(61_000);
    expect(await nearest('*')).toEqual(['north 1', 'west 2']);
  });

  it('drops an index with its documents', async () => {
    const { redis } = await withNotes();
    await redis.ft.dropIndex('notes', { DD: true });
    expect(await redis.dbSize()).toBe(0);
    await expect(redis.ft.info('notes')).rejects.toThrow(/no such index|unknown index/i);
  });
});
