import type { Context } from '../../../commands/framework/context';
import { excerpt } from '../../../support/errors';
import { parseRequest } from '../aggregate/request';
import { catalogOf } from '../catalog/catalog';
import { defaultQueryOptions } from '../execution/query-options';
import { explain } from '../query/explain';
import { parseQuery } from '../query/parse';

const NO_LIMITS = { maxOffset: Infinity, maxRows: Infinity };

export function explainAsText(context: Context): void {
  context.reply.bulk(planOf(context).join('\n'));
}

export function explainAsLines(context: Context): void {
  const lines = planOf(context);
  context.reply.array(lines.length);
  for (const line of lines) context.reply.status(line);
}

/** Redis takes FT.AGGREGATE's options here. */
function planOf(context: Context): string[] {
  const { args } = context;
  const name = args.text();
  const { schema, text } = catalogOf(context).find(name, `${excerpt(name)}: no such index`);
  const { query, options } = parseRequest(args, defaultQueryOptions(context), NO_LIMITS);
  const isStopWord = (word: string): boolean => !options.keepsStopWords && text.isStopWord(word);
  return [...explain(parseQuery(query, { ...options, schema, isStopWord }), { ...options, schema }), ''];
}
