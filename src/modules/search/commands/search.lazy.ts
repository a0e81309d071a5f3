import type { Context } from '../../../commands/framework/family';
import { fail } from '../../../support/errors';
import { runAggregation } from '../aggregate/aggregation';
import { catalogOf } from '../catalog/catalog';
import { ContentReader } from '../execution/content';
import { findPage } from '../execution/hits';
import { checkMarkup } from '../execution/markup/marker';
import { Profile } from '../execution/profile';
import { runQuery } from '../execution/run-query';
import { readSearchOptions } from '../execution/search-options';
import { writeFound } from '../execution/search-reply';
import { MULTI_VALUE_DIALECT } from '../index/loading';
import type { SearchIndex } from '../index/search-index';

export function search(context: Context): void {
  const index = catalogOf(context).findWhenBuilt(context);
  if (index !== undefined) answerSearch(context, index, undefined);
}

export function profile(context: Context): void {
  const { args, reply, engine } = context;
  const index = catalogOf(context).findWhenBuilt(context);
  if (index === undefined) return;
  const kind = args.oneOf(['SEARCH', 'AGGREGATE'], 'No `SEARCH` or `AGGREGATE` provided');
  const isLimited = args.take('LIMITED');
  if (!args.take('QUERY')) fail('The QUERY keyword is expected');
  const report = new Profile(reply, isLimited, engine.config.get('search-_print-profile-clock'));
  const answer = kind === 'SEARCH' ? answerSearch : runAggregation;
  report.write(() => answer(context, index, report));
}

function answerSearch(context: Context, index: SearchIndex, profile: Profile | undefined): void {
  const text = context.args.text();
  const options = readSearchOptions(context, index.schema);
  const { markup, returned, switches, sortBy } = options;
  options.profile = profile;
  const sources = returned?.map(({ source }) => source);
  if (markup !== undefined) checkMarkup(index.schema, markup, sources);

  const matches = runQuery(context, index, text, options);
  const loader = index.loader(options.format === 'EXPAND' ? MULTI_VALUE_DIALECT : options.dialect);
  const page = findPage(index, loader, matches, options);
  const hasContent = !switches.has('NOCONTENT') && returned?.length !== 0;
  const contents = hasContent ? new ContentReader(index, loader, matches, options) : undefined;
  writeFound(context.reply, { ...page, documents: index.documents, matches, contents }, options);

  if (profile === undefined) return;
  if (sortBy === undefined || switches.has('WITHSCORES')) profile.addStage('Scorer', matches.count);
  profile.addStage(options.limit === 0 ? 'Counter' : 'Sorter', page.hits.length);
  if (hasContent) profile.addStage('Loader', page.hits.length);
}
