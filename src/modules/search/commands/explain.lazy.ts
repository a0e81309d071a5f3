import type { Context } from '../../../commands/framework/context';
import { fail } from '../../../support/errors';
import { catalogOf } from '../catalog/catalog';
import { readSearchOptions } from '../execution/search-options';
import { explain } from '../query/explain';
import { parseQuery } from '../query/parse';
import { LANGUAGES } from '../schema/languages';
import { languageOf } from '../text/variants';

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
  const { schema, text, documents } = catalogOf(context).use(args.text());
  const query = args.text();
  const options = readSearchOptions(context, schema);
  if (!LANGUAGES.includes(languageOf(schema, { language: options.language }))) fail('No such language');
  const isStopWord = (word: string): boolean => !options.keepsStopWords && text.isStopWord(word);
  return [
    ...explain(parseQuery(query, { ...options, schema, isStopWord }), {
      ...options,
      schema,
      hasDocuments: documents.count > 0,
    }),
    '',
  ];
}
