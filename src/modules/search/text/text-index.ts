import { fail } from '../../../support/errors';
import { allOf } from '../matching/intersection';
import { nothing } from '../matching/lists';
import type { DocumentId, Matcher, Renumbering } from '../matching/matcher';
import { anyOf, firstOf } from '../matching/union';
import type { Word } from '../query/syntax';
import type { Schema, TextField } from '../schema/schema';
import { chineseWordsOf } from './chinese';
import { Dictionary } from './dictionary';
import { DocumentDraft, type TextSettings, type TextSummary } from './document-draft';
import { expand } from './expansion';
import { foldCase } from './folding';
import { stopWordsOf } from './stop-words';
import { fieldBit, type Term } from './term';
import { TermMatcher } from './term-matcher';
import { isVariant, languageOf, textFieldsOf, type VariantOptions, variantsOf } from './variants';

const DEFAULT_SETTINGS: TextSettings = { minStemLength: 4, minPhoneticLength: 3, multiTextSlop: 100 };
const EVERY_FIELD = -1;

/** Undefined stands for all of them. */
type Fields = readonly TextField[] | undefined;

export interface MatchOptions extends VariantOptions {
  readonly weight?: number;
  /** Looks for no stems, sounds or synonyms. */
  readonly isVerbatim?: boolean;
  /** A prefix, suffix or infix of fewer bytes matches nothing. */
  readonly minPrefix?: number;
  readonly maxExpansions?: number;
  /** Called if a word stands for more terms than `maxExpansions`. */
  readonly onTooManyExpansions?: () => void;
}

/** The inverted index of all of one index's text fields. */
export class TextIndex {
  readonly stopWords: ReadonlySet<string>;
  private readonly dictionary = new Dictionary();

  /** @param settings Asked for each document. */
  constructor(
    private readonly schema: Schema,
    private readonly settings: () => TextSettings = () => DEFAULT_SETTINGS,
  ) {
    this.stopWords = stopWordsOf(schema.stopWords);
  }

  get bytes(): number {
    return this.dictionary.bytes;
  }

  get termCount(): number {
    return this.dictionary.size;
  }

  get recordCount(): number {
    return this.dictionary.recordCount;
  }

  isStopWord(word: string): boolean {
    return this.stopWords.has(foldCase(word));
  }

  /** Documents come in rising order, and their fields in the schema's. */
  add(id: DocumentId, texts: Iterable<readonly [TextField, readonly string[]]>, language: string): TextSummary {
    const draft = new DocumentDraft(
      this.schema,
      this.dictionary,
      this.stopWords,
      this.settings(),
      language.toLowerCase(),
    );
    for (const [field, values] of texts) draft.addField(field, values);
    return draft.commit(id);
  }

  renumber(ids: Renumbering): void {
    this.dictionary.renumber(ids);
  }

  match(word: Word, options: MatchOptions = {}): Matcher {
    const { weight = 1 } = options;
    if (word.kind !== 'term') {
      const wanted = this.flagsOf(options.fields);
      const parts = this.expansionsOf(word, options).map((term) => new TermMatcher(term, wanted, 1));
      return firstOf(parts, weight);
    }
    const text = foldCase(word.text);
    // As in Redis, the weight is the word's own, and not its variants'.
    const parts = [this.matchTerm(text, options.fields, weight)];
    if (!word.isVerbatim && !options.isVerbatim) {
      for (const variant of variantsOf(text, this.schema, options))
        parts.push(this.matchTerm(variant.text, variant.fields));
      if (languageOf(this.schema, options) === 'chinese') parts.push(this.matchChineseWords(text, options.fields));
    }
    const useful = parts.filter((part) => part.estimate > 0);
    return useful.length > 1 ? anyOf(useful) : (useful[0] ?? parts[0]);
  }

  /** The terms that a word stands for, in byte order. They include stems, sounds and groups, with their marks. */
  termsLike(word: Word): string[] {
    return this.dictionary.select((sorted) => expand(word, sorted), Infinity).map((term) => term.text);
  }

  private matchTerm(text: string, fields: Fields, weight = 1): Matcher {
    const term = this.dictionary.find(text);
    return term && term.fieldMask & this.maskOf(fields)
      ? new TermMatcher(term, this.flagsOf(fields), weight)
      : nothing();
  }

  private matchChineseWords(token: string, fields: Fields): Matcher {
    const words = new Set(Array.from(chineseWordsOf(token), ([word]) => word));
    if (words.size === 0 || words.has(token)) return nothing();
    return allOf(Array.from(words, (word) => this.matchTerm(word, fields)));
  }

  private expansionsOf(word: Word, options: MatchOptions): Term[] {
    const { minPrefix = 2, maxExpansions = 200 } = options;
    const isAffix = word.kind === 'prefix' || word.kind === 'suffix' || word.kind === 'infix';
    if (isAffix && word.text.length < minPrefix) return [];
    const isByEnd =
      word.kind === 'suffix' || word.kind === 'infix' || (word.kind === 'wildcard' && word.text[0] === '*');
    const withTries = isByEnd ? this.fieldsWithTries(options.fields) : undefined;
    const mask = this.maskOf(withTries ?? options.fields);
    const terms = this.dictionary.select(function* (sorted) {
      for (const term of expand(word, sorted))
        if (term.fieldMask & mask && !(withTries && isVariant(term.text))) yield term;
    }, maxExpansions + 1);
    if (terms.length > maxExpansions) options.onTooManyExpansions?.();
    return terms.slice(0, maxExpansions);
  }

  /** Once any field has WITHSUFFIXTRIE, Redis looks for suffixes only among the words of those that have. */
  private fieldsWithTries(fields: Fields): Fields {
    const withTries = textFieldsOf(this.schema).filter((field) => field.hasSuffixTrie);
    if (withTries.length === 0) return undefined;
    if (fields?.some((field) => !field.hasSuffixTrie)) fail('Contains query on fields without WITHSUFFIXTRIE support');
    return fields ?? withTries;
  }

  private maskOf(fields: Fields): number {
    if (fields === undefined || !this.schema.keeps.fields) return EVERY_FIELD;
    return fields.reduce((mask, field) => mask | fieldBit(field.textId), 0);
  }

  private flagsOf(fields: Fields): boolean[] | undefined {
    if (fields === undefined || !this.schema.keeps.fields) return undefined;
    const flags: boolean[] = [];
    for (const field of fields) flags[field.textId] = true;
    return flags;
  }
}
