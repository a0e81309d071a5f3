import type { Context } from '../../../commands/framework/family';
import type { SettingName } from '../../../config/catalog';
import { fail } from '../../../support/errors';
import { catalogOf } from '../catalog/catalog';
import type { Profile } from '../execution/profile';
import { defaultQueryOptions } from '../execution/query-options';
import { runQuery } from '../execution/run-query';
import type { SearchIndex } from '../index/search-index';
import type { Cursor, Cursors } from './cursors';
import { Pipeline } from './pipeline';
import { readBatch, writeBatch } from './replies';
import { parseRequest } from './request';

const TIMED_OUT = 'Timeout limit was reached';
const CURSOR_ROWS = 1000;

/** Runs and answers the aggregation whose query is the next argument. */
export function runAggregation(context: Context, index: SearchIndex, profile?: Profile): void {
  const { args, engine, reply } = context;
  const setting = (name: SettingName): number => Number(engine.config.get(name));
  const limits = { maxOffset: setting('search-max-search-results'), maxRows: setting('search-max-aggregate-results') };
  const request = parseRequest(args, defaultQueryOptions(context), limits);
  const { options, cursor } = request;
  if (cursor !== undefined && profile !== undefined) fail('FT.PROFILE does not support cursor');
  options.profile = profile;
  // A cursor promises every row, however long they take.
  if (cursor !== undefined) options.timeoutMs = 0;
  const matches = runQuery(context, index, request.query, options);
  if (options.format === 'EXPAND') fail('FORMAT EXPAND is not supported by FT.AGGREGATE');
  const pipeline = new Pipeline(index, matches, request, engine.random);

  if (cursor !== undefined) {
    const { cursors } = catalogOf(context).usageOf(index);
    const id = cursors.unusedId(setting('search-index-cursor-limit'));
    const maxIdleMs = Math.min(cursor.maxIdleMs ?? Number.POSITIVE_INFINITY, setting('search-cursor-max-idle'));
    advance(context, cursors, { id, pipeline, maxIdleMs, count: cursor.count ?? CURSOR_ROWS });
    return;
  }
  const batch = readBatch(pipeline, limits.maxRows, reply);
  if (pipeline.budget.isOutOfTime && !matches.hasTimedOut) {
    if (engine.config.get('search-on-timeout') === 'fail') fail(TIMED_OUT);
    batch.warnings.push(TIMED_OUT);
  }
  batch.warnings.push(...matches.warnings);
  writeBatch(reply, batch, pipeline);
  // The profile has counted the first stage, the index, itself.
  for (const { type, count } of pipeline.stages.slice(1)) profile?.addStage(type, count);
}

/** Answers with a cursor's next rows, and keeps it unless they were its last. */
export function advance({ reply, now }: Context, cursors: Cursors, cursor: Cursor): void {
  const { pipeline } = cursor;
  const batch = readBatch(pipeline, cursor.count, reply);
  pipeline.total = 0;
  reply.array(2);
  writeBatch(reply, batch, pipeline);
  reply.integer(batch.isLast ? 0 : cursor.id);
  if (!batch.isLast) cursors.keep(cursor, now);
}
