import { fail } from '../../../support/errors';
import { nothing } from '../matching/lists';
import type { CompoundEvidence, DocumentId, Evidence, Matcher, Renumbering } from '../matching/matcher';
import { anyOf } from '../matching/union';
import type { Word } from '../query/syntax';
import type { Schema, TextField } from '../schema/schema';
import { Dictionary } from './dictionary';
import { DocumentDraft, type TextSettings, type TextSummary } from './document-draft';
import { expand } from './expansion';
import { foldCase } from './folding';
import { stopWordsOf } from './stop-words';
import { fieldBit, type Term } from './term';
import { TermMatcher } from './term-matcher';
import { textFieldsOf, type VariantOptions, variantsOf } from './variants';

const DEFAULT_SETTINGS: TextSettings = { minStemLength: 4, minPhoneticLength: 3, multiTextSlop: 100 };
const MAX_TEXT_FIELDS = 128;
const EVERY_FIELD = -1;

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
    const fields = this.schema.keeps.fields ? options.fields : undefined;
    const wanted = fields && flagsOf(fields);
    const mask = fields ? maskOf(fields) : EVERY_FIELD;
    if (word.kind !== 'term') {
      const parts = this.expansionsOf(word, mask, options).map((term) => new TermMatcher(term, wanted, 1));
      return new FirstWitness(anyOf(parts, weight));
    }
    const text = foldCase(word.text);
    const variants = word.isVerbatim || options.isVerbatim ? [] : variantsOf(text, this.schema, options);
    const parts = [text, ...variants].flatMap((variant, at) => {
      const term = this.dictionary.find(variant);
      // As in Redis, the weight is the word's own, and not its variants'.
      return term && term.fieldMask & mask ? [new TermMatcher(term, wanted, at === 0 ? weight : 1)] : [];
    });
    return parts.length > 1 ? anyOf(parts) : (parts[0] ?? nothing());
  }

  /** The terms that a word stands for, in byte order. They include stems, sounds and groups, with their marks. */
  termsLike(word: Word): string[] {
    return this.dictionary.select((sorted) => expand(word, sorted), Infinity).map((term) => term.text);
  }

  private expansionsOf(word: Word, fieldMask: number, options: MatchOptions): Term[] {
    const { minPrefix = 2, maxExpansions = 200 } = options;
    const isAffix = word.kind === 'prefix' || word.kind === 'suffix' || word.kind === 'infix';
    if (isAffix && word.text.length < minPrefix) return [];
    const mask = word.kind === 'suffix' || word.kind === 'infix' ? fieldMask & this.suffixMask(options) : fieldMask;
    const terms = this.dictionary.select(function* (sorted) {
      for (const term of expand(word, sorted)) if (term.fieldMask & mask) yield term;
    }, maxExpansions + 1);
    if (terms.length > maxExpansions) options.onTooManyExpansions?.();
    return terms.slice(0, maxExpansions);
  }

  /** Once any field has WITHSUFFIXTRIE, Redis looks for suffixes only among the terms of those that have. */
  private suffixMask({ fields }: MatchOptions): number {
    const withTries = textFieldsOf(this.schema).filter((field) => field.hasSuffixTrie);
    if (withTries.length === 0) return EVERY_FIELD;
    if (fields?.some((field) => !field.hasSuffixTrie)) fail('Contains query on fields without WITHSUFFIXTRIE support');
    return maskOf(withTries);
  }
}

function maskOf(fields: readonly TextField[]): number {
  return fields.reduce((mask, field) => mask | fieldBit(field.textId), 0);
}

function flagsOf(fields: readonly TextField[]): Uint8Array {
  const flags = new Uint8Array(MAX_TEXT_FIELDS);
  for (const field of fields) flags[field.textId] = 1;
  return flags;
}

/** Of the terms that a word expands to, Redis scores a document by the first that it has. */
class FirstWitness implements Matcher {
  id = 0;
  readonly estimate: number;

  constructor(private readonly union: Matcher) {
    this.estimate = union.estimate;
  }

  seek(target: DocumentId): DocumentId {
    this.id = this.union.seek(target);
    return this.id;
  }

  evidence(): Evidence {
    const evidence = this.union.evidence() as CompoundEvidence;
    return evidence.parts.length > 1 ? { ...evidence, parts: [evidence.parts[0]] } : evidence;
  }
}
