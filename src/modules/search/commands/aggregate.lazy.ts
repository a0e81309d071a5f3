import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import { excerpt, fail } from '../../../support/errors';
import { INT64_MAX } from '../../../support/numbers/int64';
import { advance, runAggregation } from '../aggregate/aggregation';
import { catalogOf } from '../catalog/catalog';

export function aggregate(context: Context): void {
  const index = catalogOf(context).findWhenBuilt(context);
  if (index !== undefined) runAggregation(context, index);
}

export function cursor(context: Context): void {
  const { args, reply } = context;
  const action = args.keyword();
  const catalog = catalogOf(context);
  const index = catalog.use(args.text());
  const { cursors } = catalog.usageOf(index);
  const id = args.integer('Bad cursor ID');
  if (action === 'READ') {
    const count = readCount(args);
    catalog.indexer.catchUp(index);
    const found = cursors.take(id) ?? fail(`Cursor not found, id: ${id}`);
    if (count > 0) found.count = count;
    advance(context, cursors, found);
  } else if (action === 'DEL') {
    if (cursors.take(id) === undefined) fail('Cursor does not exist');
    reply.ok();
  } else if (action === 'GC') {
    // Cursors go as soon as they have idled too long, and this is Redis's answer when it has none to collect.
    reply.integer(-1);
  } else {
    fail('Unknown subcommand');
  }
}

/** Zero leaves the cursor's count as it is. */
function readCount(args: Args): number {
  if (args.remaining < 2) return 0;
  if (!args.take('COUNT')) fail(`Unknown argument \`${excerpt(args.next())}\``);
  return args.integerBetween(0, INT64_MAX, `Bad value for COUNT: \`${excerpt(args.words[args.position])}\``);
}
