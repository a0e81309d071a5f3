import { excerpt, fail } from '../../../../support/errors';
import { toText } from '../../expressions/value';
import type { IndexContents } from '../../index/contents';
import { type LoadedValue, type StoredDocument, scalarOf } from '../../index/loading';
import type { Evidence, TermEvidence } from '../../matching/matcher';
import type { Schema } from '../../schema/schema';
import { textFieldsOf } from '../../text/variants';
import { tokensOf } from '../../text/words';
import { termsIn } from '../evidence';
import type { Markup } from './options';
import { highlight, type Mark, summarize } from './summary';

const MAX_ADDED_BYTES = 64 * 2 ** 20;

/** @param returned The fields that RETURN names, before any renaming. */
export function checkMarkup(schema: Schema, markup: Markup, returned: readonly string[] | undefined): void {
  if (schema.source === 'JSON') fail('HIGHLIGHT/SUMMARIZE is not supported with JSON indexes');
  if (!schema.keeps.positions || !schema.keeps.highlights)
    fail('Cannot use HIGHLIGHT/SUMMARIZE because NOOFSETS was specified at index level');
  const isStranger = (name: string) => !schema.fields.some((field) => field.name === name);
  for (const name of markup.byField.keys()) if (isStranger(name)) fail(`No such property \`${excerpt(name)}\``);
  const stranger = markup.byField.size === 0 ? returned?.find(isStranger) : undefined;
  if (stranger !== undefined) fail(`Property \`${excerpt(stranger)}\` is not in schema`);
}

/** Highlights and summarizes a hit's fields, in place. */
export function applyMarkup(
  index: IndexContents,
  markup: Markup,
  document: StoredDocument,
  evidence: Evidence,
  fields: Map<string, LoadedValue>,
): void {
  const marksByField = findMarks(index, document, evidence);
  for (const [name, value] of fields) {
    if (typeof value !== 'string') continue;
    const own = markup.byField.get(name);
    if (own === undefined && markup.isSelective) continue;
    const { tags, summary } = { ...markup.general, ...own };
    // A name may have been given to another field's text.
    const marks = document.get(name) === value ? (marksByField.get(name) ?? []) : [];
    const bytesPerMark = (tags ? tags.open.length + tags.close.length : 0) + (summary?.separator.length ?? 0);
    if (marks.length * bytesPerMark > MAX_ADDED_BYTES) fail('HIGHLIGHT/SUMMARIZE would add more than 64 MB to a field');
    fields.set(name, summary ? summarize(value, marks, summary, tags) : highlight(value, marks, tags));
  }
}

/** The index keeps only the numbers of words, which run on through the fields, so the words are counted out again. */
function findMarks(index: IndexContents, document: StoredDocument, evidence: Evidence): Map<string, Mark[]> {
  const matched = new Map<number, TermEvidence>();
  for (const term of termsIn(evidence)) for (const at of term.positions()) if (!matched.has(at)) matched.set(at, term);

  const marksByField = new Map<string, Mark[]>();
  let position = 0;
  for (const field of textFieldsOf(index.schema)) {
    const value = field.isIndexed ? document.get(field.name) : undefined;
    if (value === undefined) continue;
    const text = toText(scalarOf(value));
    if (text === '' && field.indexesEmpty) position++;
    const marks: Mark[] = [];
    for (const words = tokensOf(text, index.text.stopWords, index.schema.language); words.next(); ) {
      const match = matched.get(++position);
      if (match === undefined) continue;
      const rarity = Math.floor(Math.log2(1 + index.documents.count / match.documentCount));
      marks.push({ start: words.start, end: words.end, position, term: match.term, score: rarity });
    }
    marksByField.set(field.name, marks);
  }
  return marksByField;
}
