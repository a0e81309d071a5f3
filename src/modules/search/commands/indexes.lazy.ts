import type { Context } from '../../../commands/framework/context';
import { slotOf } from '../../../engine/cluster/key-slot';
import { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import { type Catalog, catalogOf, KEEP_KEYS } from '../catalog/catalog';
import { LOGGED } from '../catalog/logged-names';
import { INDEXED_DATABASE, type SearchIndex } from '../index/search-index';
import { countTextFields, NARROW_TEXT_FIELDS, parseFields } from '../schema/parse-fields';
import { parseSchema } from '../schema/parse-schema';
import type { Schema } from '../schema/schema';
import { foldCase } from '../text/folding';

export { config } from './indexes-config';
export { info } from './indexes-info';

/** Redis Stack's wording, and not Redis 8's, since redis-om drops an index before making it and tolerates no other. */
const NOTHING_TO_DROP = 'Unknown Index name';
const HASH_TAGGED = /^[^{]*\{[^}]+\}/;

export function create(context: Context): void {
  const { args, db } = context;
  if (db.number !== INDEXED_DATABASE) fail('Cannot create index on db != 0');
  const catalog = catalogOf(context);
  if (catalog.indexes.has(args.words[1].toString())) fail('Index already exists');
  const schema = parseSchema(args);
  if (!context.client.isReplaying) checkLocal(context, schema);
  catalog.create(schema);
  acknowledge(context, LOGGED.CREATE);
}

export function alter(context: Context): void {
  const { args } = context;
  const catalog = catalogOf(context);
  const index = catalog.use(args.text());
  const { schema } = index;
  const rescans = !args.take('SKIPINITIALSCAN');
  if (!args.take('SCHEMA')) fail('ALTER must be followed by SCHEMA');
  if (!args.take('ADD')) fail('Unknown action passed to ALTER SCHEMA');
  if (args.done) fail('No fields provided');
  const added = parseFields(args, schema);
  if (schema.keeps.fields && !schema.isWide && countTextFields([...schema.fields, ...added]) > NARROW_TEXT_FIELDS) {
    fail('Cannot add more fields. Declare index with wide fields to allow adding unlimited fields');
  }
  for (const field of added) schema.fields.push(field);
  if (rescans) catalog.indexer.rescan(index);
  acknowledge(context, LOGGED.ALTER);
}

export function dropindex(context: Context): void {
  dropWith(context, 'DD');
}

export function drop(context: Context): void {
  dropWith(context, 'KEEPDOCS');
}

export function list(context: Context): void {
  const { indexes } = catalogOf(context);
  context.reply.set(indexes.size);
  for (const name of indexes.keys()) context.reply.status(name);
}

export function aliasadd(context: Context): void {
  const catalog = catalogOf(context);
  const [alias, index] = readAlias(context, catalog);
  if (catalog.aliases.has(alias)) fail('Alias already exists');
  catalog.aliases.set(alias, index);
  acknowledge(context, LOGGED.ALIASADD);
}

export function aliasupdate(context: Context): void {
  const catalog = catalogOf(context);
  catalog.aliases.set(...readAlias(context, catalog));
  acknowledge(context, LOGGED.ALIASUPDATE);
}

export function aliasdel(context: Context): void {
  const { aliases, indexes } = catalogOf(context);
  const alias = context.args.text();
  if (!aliases.delete(alias))
    fail(indexes.has(alias) ? 'Alias does not belong to provided spec' : 'Alias does not exist');
  acknowledge(context, LOGGED.ALIASDEL);
}

export function synupdate(context: Context): void {
  const { args } = context;
  const catalog = catalogOf(context);
  const index = catalog.use(args.text());
  const { synonyms } = index.schema;
  const group = args.text();
  const rescans = !args.take('SKIPINITIALSCAN');
  for (const term of args.restAsText().map(foldCase)) {
    const groups = synonyms.get(term) ?? [];
    if (!groups.includes(group)) groups.push(group);
    synonyms.set(term, groups);
  }
  if (rescans) catalog.indexer.rescan(index);
  acknowledge(context, LOGGED.SYNUPDATE);
}

export function syndump(context: Context): void {
  const { args, reply } = context;
  const { synonyms } = catalogOf(context).use(args.text()).schema;
  reply.map(synonyms.size);
  for (const [term, groups] of synonyms) {
    reply.bulk(term);
    reply.bulks(groups);
  }
}

/** An index sees only its own node's keys, so one that would cover those of other shards could only give wrong answers. */
function checkLocal({ engine }: Context, { prefixes }: Schema): void {
  const { topology, myself } = engine.cluster;
  if (topology === undefined || topology.nodes.every(({ shardId }) => shardId === myself?.shardId)) return;
  const isLocal = (prefix: string): boolean =>
    HASH_TAGGED.test(prefix) && topology.ownerOf(slotOf(Bytes.of(prefix))) === myself;
  if (!prefixes.every(isLocal)) {
    fail("An index across a cluster's shards is not supported: each prefix needs a hash tag that this node serves");
  }
}

function dropWith(context: Context, option: 'DD' | 'KEEPDOCS'): void {
  const { args, journal } = context;
  if (args.remaining > 2) fail(wrongArity(option === 'DD' ? 'FT.DROPINDEX' : 'FT.DROP'));
  const catalog = catalogOf(context);
  const index = catalog.use(args.text(), NOTHING_TO_DROP);
  const given = args.done ? undefined : args.oneOf([option, KEEP_KEYS], 'Unknown argument');
  const asksToDelete = option === 'DD' ? given === 'DD' : given === undefined;
  const deletesKeys = given !== KEEP_KEYS && (asksToDelete || index.schema.idleSeconds !== undefined);
  journal.recordNothing();
  catalog.retire(index, deletesKeys, (words) => journal.recordIn(INDEXED_DATABASE, words));
  journal.countKeylessChange();
  context.reply.ok();
}

function readAlias({ args }: Context, catalog: Catalog): [alias: string, index: SearchIndex] {
  const alias = args.text();
  const name = args.text();
  const index = catalog.use(name);
  if (index.schema.name !== name) fail('Unknown index name (or name is an alias itself)');
  if (catalog.indexes.has(alias)) fail('Alias conflicts with an existing index name');
  return [alias, index];
}

/** No key has changed, so the journal must be told that something has. */
function acknowledge({ args, journal, reply }: Context, loggedName: string): void {
  journal.record(loggedName, args.words.slice(1, args.count));
  journal.countKeylessChange();
  reply.ok();
}
