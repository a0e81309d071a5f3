import { catalogOf } from '../../../src/modules/search/catalog/catalog';

/** Every part of a definition. `test/fixtures/search/dump.rdb` is what Redis 8.8 with search 8.0.2 saved after these. */
export const DEFINITIONS = [
  'FT.CREATE notes PREFIX 2 n: m: FILTER @n>0 LANGUAGE german LANGUAGE_FIELD l SCORE 0.5 SCORE_FIELD s PAYLOAD_FIELD p ' +
    'MAXTEXTFIELDS INDEXALL ENABLE STOPWORDS 2 Foo bar SCHEMA t AS title TEXT WEIGHT 2 NOSTEM SORTABLE y TEXT NOINDEX ' +
    'u TEXT PHONETIC dm:en WITHSUFFIXTRIE INDEXEMPTY INDEXMISSING SORTABLE UNF g TAG SEPARATOR ; CASESENSITIVE ' +
    'n NUMERIC SORTABLE e GEO h GEOSHAPE FLAT i GEOSHAPE',
  'FT.ALTER notes SCHEMA ADD later TAG',
  'FT.ALIASADD memos notes',
  'FT.SYNUPDATE notes young boy child',
  'FT.SYNUPDATE notes small child',
  'FT.CREATE things ON JSON PREFIX 1 t: SCHEMA $.g AS g TAG ' +
    '$.v AS v VECTOR FLAT 6 TYPE FLOAT64 DIM 2 DISTANCE_METRIC IP ' +
    '$.w[*] AS w VECTOR HNSW 12 TYPE FLOAT16 DIM 3 DISTANCE_METRIC COSINE M 7 EF_CONSTRUCTION 77 EF_RUNTIME 33',
  'FT.CREATE bare PREFIX 1 b: TEMPORARY 100000 NOOFFSETS NOFIELDS NOFREQS SKIPINITIALSCAN STOPWORDS 0 ' +
    'SCHEMA t TEXT',
  'FT.DICTADD words one Two',
  'HSET n:1 t boy n 1',
  'HSET n:2 t boy n 0',
  'HSET b:1 t hello',
  'JSON.SET t:1 $ {"g":"a,b","v":[1,2],"w":[[1,0,0],[0,1,0]]}',
];

export async function define(call: (line: string) => Promise<unknown>): Promise<void> {
  for (const line of DEFINITIONS) await call(line);
}

/** What a server has of search, in a form that doesn't depend on the order of anything. */
export function catalogSummary(server) {
  const catalog = catalogOf(server);
  const indexes = [...catalog.indexes].map(([name]) => {
    const { schema, documents } = catalog.find(name);
    return [name, { ...schema, indexesAll: schema.indexesAll === true, documents: documents.count }] as const;
  });
  return {
    indexes: new Map(indexes),
    aliases: new Map([...catalog.aliases].map(([alias, { schema }]) => [alias, schema.name])),
    dictionaries: new Map(catalog.dictionaries.all),
  };
}
