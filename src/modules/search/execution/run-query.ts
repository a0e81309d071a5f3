import type { Context } from '../../../commands/framework/family';
import { excerpt, fail } from '../../../support/errors';
import { monotonicNow } from '../../../support/real-time';
import type { IndexContents } from '../index/contents';
import { type DocumentId, END, type Evidence } from '../matching/matcher';
import { parseQuery } from '../query/parse';
import type { Query } from '../query/syntax';
import { LANGUAGES } from '../schema/languages';
import { type Explanation, explainShare, type Scoring, scorerNamed } from '../text/scorers';
import { Compiler } from './compile';
import { Deadline, OutOfTime } from './deadline';
import type { QueryOptions } from './query-options';
import { NO_WALK, type Walk, walkOf } from './walk';

const DEFAULT_SCORER = 'BM25STD';
const TIMED_OUT = 'Timeout limit was reached';
const TOO_MANY_EXPANSIONS = 'Max prefix expansions limit was reached';

/** Parses and compiles a query. Every fault in it or in its options is thrown here. */
export function runQuery(context: Context, index: IndexContents, text: string, options: QueryOptions): Matches {
  const { schema } = index;
  const { dialect, parameters, language, profile } = options;
  if (language !== undefined && !LANGUAGES.includes(language.toLowerCase())) fail('No such language');
  if (options.format === 'EXPAND') {
    if (context.reply.protocol === 2) fail('EXPAND format is only supported with RESP3');
    if (schema.source === 'HASH') fail('EXPAND format is only supported with JSON');
  }
  const start = monotonicNow();
  const isStopWord = (word: string) => !options.keepsStopWords && index.text.isStopWord(word);
  const query = parseQuery(text, { schema, dialect, parameters, isStopWord });
  const parsed = monotonicNow();
  const matches = new Matches(context, index, query, options);
  profile?.follow(matches, parsed - start, monotonicNow() - parsed);
  return matches;
}

/** The documents that match a query, one at a time. It lasts for one command. */
export class Matches {
  /** The names under which the query's vector clauses give their distances. */
  readonly distanceNames: readonly string[];
  readonly compiler: Compiler;
  /** How many documents `next` has given. */
  count = 0;
  /** True once `next` has stopped early for lack of time. */
  hasTimedOut = false;
  private id: DocumentId = 0;
  private walk: Walk = NO_WALK;
  private bestScore: number | undefined;
  private readonly scoring: Scoring;
  private readonly deadline: Deadline;

  constructor(
    private readonly context: Context,
    private readonly index: IndexContents,
    private readonly query: Query,
    private readonly options: QueryOptions,
  ) {
    const { scorer = DEFAULT_SCORER } = options;
    this.scoring = (scorerNamed(scorer) ?? fail(`No such scorer ${excerpt(scorer)}`))(index.documents, options);
    this.deadline = new Deadline(options.timeoutMs);
    this.compiler = this.newCompiler();
    try {
      this.walk = walkOf(query, this.compiler, () => this.newCompiler());
    } catch (error) {
      this.stopFor(error);
    }
    this.distanceNames = [...this.compiler.distances.keys()];
  }

  /** What RESP3 lists under `warning`. Read it last. */
  get warnings(): readonly string[] {
    if (this.hasTimedOut) return [TIMED_OUT];
    return this.compiler.hasTooManyExpansions ? [TOO_MANY_EXPANSIONS] : [];
  }

  /** The next live document, or END. They come in rising order, or nearest first for KNN. */
  next(): DocumentId {
    try {
      this.id = this.nextLive(this.walk);
    } catch (error) {
      this.stopFor(error);
      return END;
    }
    if (this.id !== END) this.count++;
    return this.id;
  }

  /** Of the document that `next` gave last, as is `score`. */
  evidence(): Evidence {
    return this.walk.evidence();
  }

  score(): number {
    const score = this.scoring.score(this.id, this.walk.evidence());
    if (!this.scoring.isRelative) return score;
    this.bestScore ??= this.findBestScore();
    return score === 0 ? 0 : score / Math.max(score, this.bestScore);
  }

  explain(id: DocumentId, evidence: Evidence): Explanation {
    const explanation = this.scoring.explain(id, evidence);
    if (this.bestScore === undefined) return explanation;
    return explainShare(explanation, this.scoring.score(id, evidence), this.bestScore);
  }

  distanceOf(id: DocumentId, name: string): number | undefined {
    return this.compiler.distances.get(name)?.get(id);
  }

  private nextLive(walk: Walk): DocumentId {
    const { documents } = this.index;
    for (;;) {
      this.deadline.step();
      const id = walk.next();
      if (id === END || documents.isLive(id)) return id;
    }
  }

  /** It takes a walk of its own, so that no reader has to hold every match. */
  private findBestScore(): number {
    let best = 0;
    try {
      const walk = walkOf(this.query, this.newCompiler(), () => this.newCompiler());
      for (let id = this.nextLive(walk); id !== END; id = this.nextLive(walk))
        best = Math.max(best, this.scoring.score(id, walk.evidence()));
    } catch (error) {
      this.stopFor(error);
    }
    return best;
  }

  private newCompiler(): Compiler {
    return new Compiler(this.index, this.options, this.deadline);
  }

  private stopFor(error: unknown): void {
    if (!(error instanceof OutOfTime)) throw error;
    if (this.context.engine.config.get('search-on-timeout') === 'fail') fail(TIMED_OUT);
    this.hasTimedOut = true;
    this.walk = NO_WALK;
  }
}
