import type { Context } from '../../../commands/framework/context';
import type { Args } from '../../../protocol/args';
import type { Reply } from '../../../protocol/reply';
import { decodeVector, type Vector } from '../../../storage/vectors/encoding';
import type { Neighbour } from '../../../storage/vectors/vector-index';
import { fail } from '../../../support/errors';
import { INT64_MAX } from '../../../support/numbers/int64';
import type { Elements } from '../elements';
import { Filter } from '../filter/filter';
import type { Contents } from '../vector-set';
import { failForDimension, parseEffort, parseVector, project, readSet, similarityAt } from './shared';

const DEFAULT_COUNT = 10;
const DEFAULT_EFFORT = 100;
const FILTER_EFFORT_PER_RESULT = 100;
const INVALID_EPSILON = 'ERR invalid EPSILON';

/** VSIM's options. */
class Search {
  private withScores = false;
  private withAttributes = false;
  private exact = false;
  private count = DEFAULT_COUNT;
  private effort = DEFAULT_EFFORT;
  private epsilon = Infinity;
  private filter: Filter | undefined = undefined;
  private filterEffort: number | undefined = undefined;

  constructor(args: Args) {
    while (!args.done) this.parseOption(args);
  }

  run({ index, elements }: Contents, query: Vector): Neighbour[] {
    const { count, filter } = this;
    const nearest = index.nearest(query, Math.min(count, index.size), {
      ef: this.effort,
      exact: this.exact,
      accepts: filter && ((id) => filter.accepts(elements.attributesOf(id))),
      maxSteps: filter && (this.filterEffort ?? count * FILTER_EFFORT_PER_RESULT),
    });
    return nearest.filter(({ distance }) => distance / 2 <= this.epsilon);
  }

  answer(reply: Reply, elements: Elements, found: readonly Neighbour[]): void {
    const details = Number(this.withScores) + Number(this.withAttributes);
    const isMap = details > 0 && reply.protocol === 3;
    if (isMap) reply.map(found.length);
    else reply.array(found.length * (1 + details));
    for (const { id, distance } of found) {
      reply.bulk(elements.nameOf(id));
      if (isMap && details > 1) reply.array(details);
      if (this.withScores) reply.double(similarityAt(distance));
      if (this.withAttributes) reply.bulk(elements.attributesOf(id));
    }
  }

  private parseOption(args: Args): void {
    const option = args.keyword();
    const hasValue = !args.done;
    if (option === 'WITHSCORES') this.withScores = true;
    else if (option === 'WITHATTRIBS') this.withAttributes = true;
    else if (option === 'TRUTH') this.exact = true;
    else if (option === 'COUNT' && hasValue) this.count = args.integerBetween(1, INT64_MAX, 'ERR invalid COUNT');
    else if (option === 'EF' && hasValue) this.effort = parseEffort(args);
    else if (option === 'EPSILON' && hasValue) this.epsilon = parseEpsilon(args);
    else if (option === 'FILTER' && hasValue) this.filter = new Filter(args.next());
    else if (option === 'FILTER-EF' && hasValue) {
      this.filterEffort = args.integerBetween(1, INT64_MAX, 'ERR invalid FILTER-EF');
    } else if (option !== 'NOTHREAD') fail('ERR syntax error in VSIM command');
  }
}

export function vsim({ args, db, reply }: Context): void {
  const contents = readSet(db, args.next());
  if (contents === undefined) {
    reply.array(0);
    return;
  }
  const query = contents.encode(parseQuery(args, contents));
  const search = new Search(args);
  search.answer(reply, contents.elements, search.run(contents, query));
}

function parseQuery(args: Args, { index, elements, shape }: Contents): ArrayLike<number> {
  if (args.take('ELE')) {
    const id = elements.idOf(args.next()) ?? fail('ERR element not found in set');
    // Redis scales and quantises it afresh, which shows in the scores' last digits.
    return decodeVector(index.space, index.vectorOf(id));
  }
  const numbers = parseVector(args);
  if (numbers.length === shape.dimension) return numbers;
  return project(shape.projection ?? failForDimension(numbers.length, shape.dimension), numbers);
}

function parseEpsilon(args: Args): number {
  const epsilon = args.double(INVALID_EPSILON);
  return epsilon > 0 ? epsilon : fail(INVALID_EPSILON);
}
