import { excerpt, fail } from '../../../support/errors';
import type { IndexContents, Neighbour } from '../index/contents';
import { allBut, everything, optional } from '../matching/everything';
import { allOf } from '../matching/intersection';
import { listOf, nothing } from '../matching/lists';
import { type DocumentId, type Evidence, type Matcher, WEIGHTLESS } from '../matching/matcher';
import { anyOf } from '../matching/union';
import type { Nearest, Query, VectorRange, Word } from '../query/syntax';
import type { TextField } from '../schema/schema';
import { withinSlop } from '../text/proximity';
import { textFieldsOf } from '../text/variants';
import { type Deadline, TimedMatcher } from './deadline';
import { ProfiledMatcher } from './profile';
import type { QueryOptions } from './query-options';

/**
 * In a query of more parts than this, the way to a single match can be long, so the parts watch the time too. A smaller
 * one with few matches never looks at the clock, so a stalled process can't cut it short.
 */
const MOST_UNTIMED_PARTS = 16;
const ANY_SLOP = -1;
/** Redis has others only through extensions, and expands nothing for a name that it doesn't know. */
const EXPANDERS = ['DEFAULT', 'SBSTEM', 'PHONETIC', 'SYNONYM'];

type Fields = readonly TextField[] | undefined;
type Node<Kind extends Query['kind']> = Query & { readonly kind: Kind };

/** Turns a query into matchers. Vector clauses are searched at once, and leave their distances here. */
export class Compiler {
  readonly distances = new Map<string, Map<DocumentId, number>>();
  /** Whether the query has any words of text, which are what make one match better than another. */
  hasWords = false;
  hasTooManyExpansions = false;
  /** When profiled: the parts made so far of the node being compiled, and in the end the root. */
  profiled: ProfiledMatcher[] = [];
  private partCount = 0;

  constructor(
    private readonly index: IndexContents,
    private readonly options: QueryOptions,
    private readonly deadline: Deadline,
  ) {}

  /** With INFIELDS, INKEYS and the filters. */
  compileRoot(query: Query): Matcher {
    const { fields: names = [], filters = [] } = this.options;
    const fields =
      names.length > 0 ? textFieldsOf(this.index.schema).filter(({ name }) => names.includes(name)) : undefined;
    const matcher = this.compile(filters.length > 0 ? withFilters(query, filters) : query, fields);
    const listed = this.listedKeys();
    return listed === undefined ? matcher : allOf([listed, matcher]);
  }

  /** What the neighbours are chosen among, if not every document. */
  compileFilter({ among }: Nearest): Matcher | undefined {
    if (among !== undefined) return this.compileRoot(among);
    return this.options.filters?.length ? this.compileRoot({ kind: 'everything', weight: 0 }) : this.listedKeys();
  }

  nearest(query: Nearest): Neighbour[] {
    // Named first, so that the name is known even if the filter runs out of time.
    const distances = this.nameDistances(query);
    const neighbours = this.index.vectors(query.field).nearest(query, this.compileFilter(query));
    for (const { id, distance } of neighbours) distances?.set(id, distance);
    if (this.options.profile !== undefined) {
      this.profiled = [new ProfiledMatcher(nothing(), query, this.profiled)];
      this.profiled[0].count = neighbours.length;
    }
    return neighbours;
  }

  private listedKeys(): Matcher | undefined {
    const ids = this.options.keys?.flatMap((key) => this.index.documents.idOf(key) ?? []);
    return ids && listOf(Int32Array.from(new Set(ids)).sort(), WEIGHTLESS);
  }

  private compile(query: Query, outerFields: Fields): Matcher {
    const isProfiled = this.options.profile !== undefined;
    const fields = query.fields?.filter((field) => outerFields?.includes(field) ?? true) ?? outerFields;
    const siblings = this.profiled;
    if (isProfiled) this.profiled = [];
    let matcher = this.matcherFor(query, fields);
    if (this.countPart()) matcher = new TimedMatcher(matcher, this.deadline);
    if (!isProfiled) return matcher;
    const profiled = new ProfiledMatcher(matcher, query, this.profiled);
    siblings.push(profiled);
    this.profiled = siblings;
    return profiled;
  }

  /** Says whether the query has become large, in which case it also checks the time. */
  private countPart(): boolean {
    if (++this.partCount <= MOST_UNTIMED_PARTS) return false;
    this.deadline.check();
    return true;
  }

  private matcherFor(query: Query, fields: Fields): Matcher {
    const { index } = this;
    const { lastId } = index.documents;
    const { weight = 1 } = query;
    switch (query.kind) {
      case 'nothing':
        return nothing();
      case 'everything':
        return everything(lastId, weight);
      case 'all':
        return this.intersection(query, fields);
      case 'any':
        return unionOf(
          query.parts.map((part) => this.compile(part, fields)),
          weight,
        );
      case 'not':
        return allBut(this.compile(query.part, fields), lastId);
      case 'optional':
        return optional(this.compile(query.part, fields), lastId, weight);
      case 'tags':
        return this.tags(query);
      case 'missing':
        return index.missing(query.field);
      case 'range':
        return index.numbers(query.field).match(query);
      case 'circle':
        return index.places(query.field).match(query);
      case 'shape':
        return index.shapes(query.field).match(query);
      case 'within':
        return this.within(query);
      case 'nearest':
        return fail('KNN must be the whole query');
      default:
        return this.word(query, fields);
    }
  }

  private word(word: Query & Word, fields: Fields): Matcher {
    const { isVerbatim, expander, language, minPrefix, maxExpansions } = this.options;
    this.hasWords = true;
    return this.index.text.match(word, {
      fields,
      language,
      minPrefix,
      maxExpansions,
      weight: word.weight,
      isPhonetic: word.isPhonetic,
      isVerbatim: isVerbatim || (expander !== undefined && !EXPANDERS.includes(expander)),
      onTooManyExpansions: () => {
        this.hasTooManyExpansions = true;
      },
    });
  }

  private intersection(query: Node<'all'>, fields: Fields): Matcher {
    const { options } = this;
    const parts = query.parts.map((part) => this.compile(part, fields));
    if (parts.length === 1) return parts[0];
    const isInOrder = query.isPhrase || query.isInOrder || options.isInOrder === true;
    const slop = query.isPhrase ? 0 : (query.slop ?? options.slop ?? ANY_SLOP);
    const weight = query.weight ?? 1;
    if (slop < 0 && !isInOrder) return allOf(parts, { weight });
    const accepts = (evidence: readonly Evidence[]) => withinSlop(evidence, slop, isInOrder);
    return allOf(parts, { weight, isInOrder, accepts });
  }

  private tags({ field, tags, weight = 1 }: Node<'tags'>): Matcher {
    const index = this.index.tags(field);
    const parts = tags.map((tag) => {
      if (tag.kind !== 'term') this.countPart();
      return index.match(tag, weight, this.options.maxExpansions);
    });
    return unionOf(parts, weight);
  }

  private within(query: VectorRange): Matcher {
    const distances = this.nameDistances(query);
    const neighbours = this.index.vectors(query.field).within(query);
    for (const { id, distance } of neighbours) distances?.set(id, distance);
    return listOf(Int32Array.from(neighbours, ({ id }) => id).sort(), WEIGHTLESS);
  }

  private nameDistances({ distanceName: name }: Nearest | VectorRange): Map<DocumentId, number> | undefined {
    if (name === undefined) return undefined;
    if (this.index.schema.fields.some((field) => field.name === name))
      fail(`Property \`${excerpt(name)}\` already exists in schema`);
    if (this.distances.has(name)) fail(`Property \`${excerpt(name)}\` specified more than once`);
    return this.distances.set(name, new Map()).get(name);
  }
}

function withFilters(query: Query, filters: readonly Query[]): Query {
  if (query.kind === 'all') return { ...query, parts: [...filters, ...query.parts] };
  return { kind: 'all', parts: [...filters, query], isPhrase: false };
}

/** As in Redis, a union with only one part that can match is that part, and its own weight is lost. */
function unionOf(parts: readonly Matcher[], weight: number): Matcher {
  const useful = parts.filter((part) => part.estimate > 0);
  return useful.length === 1 ? useful[0] : anyOf(useful, weight);
}
