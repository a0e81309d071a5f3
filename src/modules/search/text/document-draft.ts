import type { DocumentId } from '../matching/matcher';
import type { Schema, TextField } from '../schema/schema';
import type { Dictionary } from './dictionary';
import { soundOf } from './phonetics.lazy';
import { stemOf } from './stemmer';
import type { Occurrences, Term } from './term';
import { GROUP_MARK, SOUND_MARK, STEM_MARK } from './variants';
import { tokensOf } from './words';

/** What a stem counts for, beside the word itself. */
const STEM_WEIGHT = 0.2;
const MAX_FREQUENCY = 0x3fff_ffff;

export interface TextSettings {
  /** In bytes, the shortest words that are indexed by stem and by sound. */
  readonly minStemLength: number;
  readonly minPhoneticLength: number;
  /** How far the first word of a field's value is from the last word of the value before. */
  readonly multiTextSlop: number;
}

export interface TextSummary {
  /** Its words, each counted at its field's weight. */
  readonly length: number;
  readonly maxFrequency: number;
}

/** Gathers where each term is in one document. Positions count from 1, and run on from one field to the next. */
export class DocumentDraft {
  private readonly terms: Term[] = [];
  private position = 0;
  private length = 0;

  constructor(
    private readonly schema: Schema,
    private readonly dictionary: Dictionary,
    private readonly stopWords: ReadonlySet<string>,
    private readonly settings: TextSettings,
    private readonly language: string,
  ) {}

  addField(field: TextField, values: readonly string[]): void {
    for (let at = 0; at < values.length; at++) {
      if (at > 0) this.position += Math.max(0, this.settings.multiTextSlop - 1);
      if (values[at] === '' && field.indexesEmpty) this.addWord('', field);
      const tokens = tokensOf(values[at], this.stopWords, this.language);
      while (tokens.next()) this.addWord(tokens.word, field);
    }
  }

  commit(id: DocumentId): TextSummary {
    let maxFrequency = 0;
    this.dictionary.warm(this.terms);
    for (const term of this.terms) {
      const occurrences = term.draft as Occurrences;
      term.draft = undefined;
      maxFrequency = Math.max(maxFrequency, occurrences.frequency);
      if (!this.schema.keeps.frequencies) occurrences.frequency = 1;
      if (!this.schema.keeps.positions) occurrences.positions.length = 0;
      this.dictionary.record(term, id, occurrences);
    }
    return { length: this.length, maxFrequency };
  }

  private addWord(word: string, field: TextField): void {
    const { dictionary, settings, schema } = this;
    const term = dictionary.findOrAdd(word);
    const count = countFor(field.weight);
    this.position++;
    this.length = Math.min(this.length + count, MAX_FREQUENCY);
    this.note(term, field, count);
    if (field.isStemmed && word.length >= settings.minStemLength) {
      const stem = this.stemTermOf(term);
      if (stem) this.note(stem, field, countFor(field.weight * STEM_WEIGHT));
    }
    if (schema.synonyms.size > 0) {
      for (const group of schema.synonyms.get(word) ?? [])
        this.note(dictionary.findOrAdd(GROUP_MARK + group), field, count);
    }
    if (field.isPhonetic && word.length >= settings.minPhoneticLength) {
      const sound = soundOf(word);
      if (sound !== '') this.note(dictionary.findOrAdd(SOUND_MARK + sound), field, count);
    }
  }

  private stemTermOf(term: Term): Term | undefined {
    if (term.stemLanguage !== this.language) {
      const stem = stemOf(term.text, this.language) ?? term.text;
      term.stem = stem === term.text ? undefined : this.dictionary.findOrAdd(STEM_MARK + stem);
      term.stemLanguage = this.language;
    }
    return term.stem;
  }

  private note(term: Term, { textId }: TextField, count: number): void {
    const { draft } = term;
    if (draft === undefined) {
      term.draft = { frequency: count, fields: [textId], positions: [this.position] };
      this.terms.push(term);
      return;
    }
    draft.frequency = Math.min(draft.frequency + count, MAX_FREQUENCY);
    if (draft.fields[draft.fields.length - 1] !== textId) draft.fields.push(textId);
    draft.positions.push(this.position);
  }
}

/** Frequencies are whole numbers, so Redis counts a word at the whole part of its weight, and at least once. */
function countFor(weight: number): number {
  return weight >= 1 ? Math.min(Math.trunc(weight), MAX_FREQUENCY) : 1;
}
