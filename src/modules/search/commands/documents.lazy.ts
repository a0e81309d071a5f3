/* Retired commands on single documents, which clients still send. */

import type { Context } from '../../../commands/framework/family';
import { excerpt, fail, wrongArity } from '../../../support/errors';
import { catalogOf } from '../catalog/catalog';
import type { SearchIndex } from '../index/search-index';

export function get(context: Context): void {
  const index = findIndex(context);
  writeDocument(context, index);
}

export function mget(context: Context): void {
  const index = findIndex(context);
  context.reply.array(context.args.remaining);
  while (!context.args.done) writeDocument(context, index);
}

/** As in Redis, the key goes whether or not it is in the index, and with or without DD. */
export function del(context: Context): void {
  const { args, db, journal, reply } = context;
  if (args.remaining > 3) fail(wrongArity('FT.DEL'));
  catalogOf(context).use(args.text());
  const key = args.next();
  const isDeleted = db.delete(key);
  if (isDeleted) journal.record('DEL', key);
  reply.flag(isDeleted);
}

function findIndex(context: Context): SearchIndex {
  const name = context.args.text();
  return catalogOf(context).find(name, `${excerpt(name)}: no such index`);
}

/** These commands are older than JSON indexes, and show nothing of a JSON document. */
function writeDocument({ args, reply }: Context, index: SearchIndex): void {
  const key = args.text();
  const document = index.documents.idOf(key) === undefined ? undefined : index.loader(1).open(key);
  if (document === undefined) reply.null();
  else reply.bulks(index.schema.source === 'HASH' ? document.all().flat() : []);
}
