import type { Args } from '../../../../protocol/args';
import { fail } from '../../../../support/errors';

const MAX_COUNT = 2 ** 32 - 1;

export interface Tags {
  readonly open: string;
  readonly close: string;
}

export interface SummaryShape {
  readonly fragments: number;
  /** How many words of context each fragment has. */
  readonly words: number;
  readonly separator: string;
}

/** What is done to the text of one field. */
export interface Style {
  tags?: Tags;
  summary?: SummaryShape;
}

/** What HIGHLIGHT and SUMMARIZE ask for. */
export interface Markup {
  /** For every field, unless `byField` says otherwise. */
  readonly general: Style;
  readonly byField: Map<string, Style>;
  /** True if only those in `byField` are changed: some are named there, and RETURN names none. */
  isSelective?: boolean;
}

export function readHighlight(args: Args, markup: Markup | undefined): Markup {
  const error = 'Bad arguments for HIGHLIGHT';
  const fields = readFields(args, error);
  let tags: Tags = { open: '<b>', close: '</b>' };
  while (args.take('TAGS')) tags = args.remaining < 2 ? fail(error) : { open: args.text(), close: args.text() };
  return withStyle(markup, fields, { tags });
}

export function readSummarize(args: Args, markup: Markup | undefined): Markup {
  const error = 'Bad arguments for SUMMARIZE';
  const fields = readFields(args, error);
  const summary = { fragments: 3, words: 20, separator: '... ' };
  for (;;) {
    const option = args.takeOneOf(['FRAGS', 'LEN', 'SEPARATOR']);
    if (option === undefined) return withStyle(markup, fields, { summary });
    if (args.done) fail(error);
    if (option === 'SEPARATOR') summary.separator = args.text();
    else summary[option === 'FRAGS' ? 'fragments' : 'words'] = args.integerBetween(0, MAX_COUNT, error);
  }
}

function readFields(args: Args, error: string): string[] {
  if (!args.take('FIELDS')) return [];
  if (args.done) fail(error);
  return args.rest(args.integerBetween(0, args.remaining - 1, error)).map(String);
}

function withStyle(earlier: Markup | undefined, fields: readonly string[], style: Style): Markup {
  const markup = earlier ?? { general: {}, byField: new Map() };
  if (fields.length === 0) Object.assign(markup.general, style);
  for (const name of fields) markup.byField.set(name, { ...markup.byField.get(name), ...style });
  return markup;
}
