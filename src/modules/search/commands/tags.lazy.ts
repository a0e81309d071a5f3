import type { Context } from '../../../commands/framework/context';
import { fail } from '../../../support/errors';
import { catalogOf } from '../catalog/catalog';

export function tagvals(context: Context): void {
  const { args, reply } = context;
  const catalog = catalogOf(context);
  const index = catalog.use(args.text());
  const name = args.text();
  const field = index.schema.fields.find((field) => field.name === name) ?? fail('No such field');
  if (field.type !== 'TAG') fail('Not a tag field');
  if (catalog.indexer.postpones(context, index)) return;
  catalog.indexer.catchUp(index);
  const tags = index.tags(field).values((id) => index.documents.isLive(id));
  reply.set(tags.length);
  for (const tag of tags) reply.bulk(tag);
}
