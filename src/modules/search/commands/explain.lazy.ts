import type { Context } from '../../../commands/framework/context';
import { excerpt } from '../../../support/errors';
import { catalogOf } from '../catalog/catalog';
import { readSearchOptions } from '../execution/search-options';
import { explain } from '../query/explain';
import { parseQuery } from '../query/parse';

export function explainAsText(context: Context): void {
  context.reply.bulk(planOf(context).join('\n'));
}

export function explainAsLines(context: Context): void {
  const lines = planOf(context);
  context.reply.array(lines.length);
  for (const line of lines) context.reply.status(line);
}

function planOf(context: Context): string[] {
  const { args } = context;
  const name = args.text();
  const { schema, text } = catalogOf(context).find(name, `${excerpt(name)}: no such index`);
  const query = args.text();
  const options = readSearchOptions(context, schema);
  const isStopWord = (word: string): boolean => !options.keepsStopWords && text.isStopWord(word);
  return [...explain(parseQuery(query, { ...options, schema, isStopWord }), { ...options, schema }), ''];
}
