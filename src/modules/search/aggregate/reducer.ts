import type { Args } from '../../../protocol/args';
import type { Random } from '../../../support/random';
import type { Budget } from './budget';
import type { Properties } from './properties';
import type { Cell, Row } from './rows';

/** One group's running result. */
export interface Accumulator {
  add(row: Row): void;
  result(): Cell;
}

/** Starts on a new group. */
export type Reducer = () => Accumulator;

export interface Operands {
  readonly args: Args;
  readonly budget: Budget;
  readonly random: Random;
  readonly properties: Properties;
  /** Reads a property's name, and makes sure that rows will have it. */
  property(): string;
  /** Fails if words are left. */
  end(): void;
}
