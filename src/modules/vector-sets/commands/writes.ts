import type { Context } from '../../../commands/framework/context';
import type { Args } from '../../../protocol/args';
import { MAX_DIMENSION } from '../../../storage/vectors/encoding';
import { MAX_M } from '../../../storage/vectors/vector-index';
import type { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import { MAX_WEIGHTS, Projection } from '../projection';
import { VECTOR_SET } from '../type';
import { MIN_M, type Quantization, type Shape } from '../vector-set';
import { failForDimension, INVALID_VECTOR, parseEffort, parseVector, project } from './shared';

const DEFAULT_M = 16;
const DEFAULT_EFFORT = 200;

/** VADD's arguments after the key. */
class Addition {
  readonly reduced: number | undefined;
  readonly numbers: Float32Array;
  readonly name: Bytes;
  quantization: Quantization = 'int8';
  m = DEFAULT_M;
  effort = DEFAULT_EFFORT;
  attributes: Bytes | undefined = undefined;

  constructor(args: Args) {
    this.reduced = args.take('REDUCE') ? args.integerBetween(1, MAX_DIMENSION, INVALID_VECTOR) : undefined;
    this.numbers = parseVector(args);
    if (this.reduced !== undefined && this.reduced > this.numbers.length) fail(INVALID_VECTOR);
    if (args.done) fail(wrongArity('VADD'));
    this.name = args.next();
    while (!args.done) this.parseOption(args);
  }

  /** That of the set which it would start. */
  shape(): Shape {
    const { reduced, numbers, quantization, m } = this;
    if (reduced === undefined) return { dimension: numbers.length, quantization, m, projection: undefined };
    if (reduced * numbers.length > MAX_WEIGHTS) fail(`ERR a projection may have at most ${MAX_WEIGHTS} weights`);
    return { dimension: reduced, quantization, m, projection: Projection.hadamard(numbers.length, reduced) };
  }

  /** The numbers to store in a set of this shape, whose options each VADD must repeat. */
  numbersFor({ dimension, quantization, m, projection }: Shape): Float32Array {
    const { reduced, numbers } = this;
    if (this.quantization !== quantization) fail('ERR asked quantization mismatch with existing vector set');
    if (this.m !== m) fail('ERR asked M value mismatch with existing vector set');
    if ((projection ? reduced : numbers.length) !== dimension) failForDimension(numbers.length, dimension);
    if (projection !== undefined) return project(projection, numbers);
    if (reduced !== undefined) fail('ERR cannot add projection to existing set without projection');
    return numbers;
  }

  private parseOption(args: Args): void {
    const option = args.keyword();
    if (option === 'NOQUANT') this.quantization = 'float32';
    else if (option === 'Q8') this.quantization = 'int8';
    else if (option === 'BIN') this.quantization = 'binary';
    else if (option === 'EF' && !args.done) this.effort = parseEffort(args);
    else if (option === 'M' && !args.done) this.m = args.integerBetween(MIN_M, MAX_M, 'ERR invalid M');
    else if (option === 'SETATTR' && !args.done) this.attributes = args.next();
    // CAS only lets Redis use a thread.
    else if (option !== 'CAS') fail('ERR invalid option after element');
  }
}

export function vadd({ args, db, environment, reply }: Context): void {
  const key = args.next();
  const addition = new Addition(args);
  const { name, effort, attributes } = addition;
  const set = db.readToEdit(key, VECTOR_SET) ?? environment.create(VECTOR_SET);
  const contents = set.large ?? set.initialize(addition.shape());
  const vector = contents.encode(addition.numbersFor(contents.shape));
  const old = contents.elements.idOf(name);
  if (old === undefined && set.size >= contents.capacity) fail(`ERR the vector set is full at ${set.size} elements`);
  const id = old === undefined ? contents.add(name, vector, effort) : contents.move(old, vector, effort);
  if (attributes !== undefined) contents.elements.setAttributes(id, attributes);
  db.commit(key, set, 'modified');
  reply.boolean(old === undefined);
}

export function vrem({ args, db, reply }: Context): void {
  const key = args.next();
  const set = db.readToEdit(key, VECTOR_SET);
  const id = set?.contents.elements.idOf(args.next());
  reply.boolean(id !== undefined);
  if (set === undefined || id === undefined) return;
  if (set.size === 1) {
    // Redis publishes no `del` for this.
    db.delete(key, 'modified');
  } else {
    set.contents.remove(id);
    db.commit(key, set, 'modified');
  }
}

export function vsetattr({ args, db, reply }: Context): void {
  const key = args.next();
  const set = db.readToEdit(key, VECTOR_SET);
  const id = set?.contents.elements.idOf(args.next());
  reply.boolean(id !== undefined);
  if (set === undefined || id === undefined) return;
  set.contents.elements.setAttributes(id, args.next());
  db.commit(key, set, 'modified');
}
