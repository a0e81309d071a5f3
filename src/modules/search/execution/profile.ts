/* What FT.PROFILE reports. Times are in milliseconds. A time for each matcher would cost more than its work, so those are 0. */

import type { Reply } from '../../../protocol/reply';
import { monotonicNow } from '../../../support/real-time';
import { END, type Matcher } from '../matching/matcher';
import type { Query } from '../query/syntax';
import { WatchedMatcher } from './deadline';

const TYPES: Readonly<Record<Query['kind'], string>> = {
  nothing: 'EMPTY',
  everything: 'WILDCARD',
  term: 'TEXT',
  prefix: 'UNION',
  suffix: 'UNION',
  infix: 'UNION',
  wildcard: 'UNION',
  fuzzy: 'UNION',
  all: 'INTERSECT',
  any: 'UNION',
  not: 'NOT',
  optional: 'OPTIONAL',
  tags: 'TAG',
  missing: 'MISSING',
  range: 'NUMERIC',
  circle: 'GEO',
  shape: 'GEO-SHAPE',
  nearest: 'VECTOR',
  within: 'VECTOR',
};

/** Words are sent as statuses, and a function writes its own value. */
type Facts = Record<string, string | number | (() => void) | undefined>;

interface Run {
  readonly count: number;
  readonly warnings: readonly string[];
  readonly compiler: { readonly profiled: readonly ProfiledMatcher[] };
}

/** One part of the query, which counts the matches that it stops at. */
export class ProfiledMatcher extends WatchedMatcher {
  count = 0;
  private counted = 0;

  constructor(
    inner: Matcher,
    readonly query: Query,
    readonly parts: readonly ProfiledMatcher[],
  ) {
    super(inner);
  }

  protected moved(): void {
    if (this.id !== this.counted && this.id !== END) this.count++;
    this.counted = this.id;
  }
}

export class Profile {
  private run: Run | undefined;
  private parsingMs = 0;
  private compilingMs = 0;
  private readonly stages: [type: string, count: number][] = [];
  private readonly start = monotonicNow();

  constructor(
    private readonly reply: Reply,
    /** LIMITED: the parts of a union are only counted. */
    private readonly isLimited: boolean,
    private readonly showsTimes: boolean,
  ) {}

  follow(run: Run, parsingMs: number, compilingMs: number): void {
    this.run = run;
    this.parsingMs = parsingMs;
    this.compilingMs = compilingMs;
  }

  /** Notes something that the matches passed through, and how many came out. */
  addStage(type: string, count: number): void {
    this.stages.push([type, count]);
  }

  /** Writes the command's own reply, which `answer` makes, and then the report. */
  write(answer: () => void): void {
    const { reply } = this;
    const report = () => this.writeFacts({ Shards: this.list([this.shard()]), Coordinator: () => reply.map(0) });
    if (reply.protocol === 3) {
      this.writeFacts({ Results: answer, Profile: report });
    } else {
      reply.array(2);
      answer();
      report();
    }
  }

  private shard(): Facts {
    const { run } = this;
    const root = run?.compiler.profiled[0];
    const stages = [['Index', run?.count ?? 0] as const, ...this.stages];
    return {
      'Total profile time': this.time(monotonicNow() - this.start),
      'Parsing time': this.time(this.parsingMs),
      'Pipeline creation time': this.time(this.compilingMs),
      Warning: run?.warnings[0] ?? 'None',
      'Iterators profile': root && (() => this.writeFacts(this.factsOf(root))),
      'Result processors profile': this.list(
        stages.map(([type, count]) => ({ Type: type, Time: this.time(0), Counter: count })),
      ),
    };
  }

  private factsOf({ query, parts, count, estimate }: ProfiledMatcher): Facts {
    const type = TYPES[query.kind];
    const facts: Facts = { Type: type, ...subjectOf(query), Time: this.time(0), Counter: count };
    if (query.kind === 'all' || query.kind === 'any') {
      facts['Child iterators'] =
        this.isLimited && query.kind === 'any'
          ? `The number of iterators in the union is ${parts.length}`
          : this.list(parts.map((part) => this.factsOf(part)));
    } else if (parts.length > 0) {
      facts['Child iterator'] = () => this.writeFacts(this.factsOf(parts[0]));
    } else if ('Term' in facts) {
      facts.Size = estimate;
    }
    return facts;
  }

  private time(milliseconds: number): Facts[string] {
    return this.showsTimes ? () => this.reply.double(milliseconds) : undefined;
  }

  private list(items: readonly Facts[]): () => void {
    return () => {
      this.reply.array(items.length);
      for (const item of items) this.writeFacts(item);
    };
  }

  private writeFacts(facts: Facts): void {
    const { reply } = this;
    const known = Object.entries(facts).filter(([, value]) => value !== undefined);
    reply.map(known.length);
    for (const [name, value] of known) {
      reply.status(name);
      if (typeof value === 'string') reply.status(value);
      else if (typeof value === 'number') reply.integer(value);
      else value?.();
    }
  }
}

function subjectOf(query: Query): Facts {
  if (query.kind === 'term') return { Term: query.text };
  if (query.kind === 'tags') return { Term: query.tags.map((tag) => tag.text).join(' | ') };
  if (query.kind === 'range') return { Term: `${query.min} - ${query.max}` };
  if (query.kind === 'any') return { 'Query type': 'UNION' };
  return 'text' in query ? { 'Query type': `${query.kind.toUpperCase()} - ${query.text}` } : {};
}
