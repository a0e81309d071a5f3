import { fail } from '../../../support/errors';
import { isList } from '../expressions/value';
import type { Budget } from './budget';
import { identityOf } from './identity';
import type { Accumulator, Reducer } from './reducer';
import { type Cell, Row, type Slots, valueIn } from './rows';

/** A row with lists is in a group for each combination of their items. */
const MAX_GROUPS_PER_ROW = 1 << 16;

export interface NamedReducer {
  readonly name: string;
  readonly start: Reducer;
}

interface Group {
  readonly keys: readonly Cell[];
  readonly accumulators: readonly Accumulator[];
}

/** GROUPBY's groups, in the order that they were first met. */
export class Groups {
  private readonly groups = new Map<string | number, Group>();

  constructor(
    private readonly names: readonly string[],
    private readonly reducers: readonly NamedReducer[],
    private readonly budget: Budget,
  ) {}

  get size(): number {
    return this.groups.size;
  }

  add(row: Row): void {
    const keys = this.names.map((name) => row.cell(name) ?? null);
    if (keys.some(isList)) for (const combination of combinationsOf(keys)) this.addTo(combination, row);
    else this.addTo(keys, row);
  }

  *rows(slots: Slots): Generator<Row> {
    let serial = 0;
    for (const { keys, accumulators } of this.groups.values()) {
      const row = new Row(++serial, '', slots);
      for (const [position, name] of this.names.entries()) row.set(name, keys[position]);
      for (const [position, { name }] of this.reducers.entries()) row.set(name, accumulators[position].result());
      yield row;
    }
  }

  private addTo(keys: readonly Cell[], row: Row): void {
    if (!this.budget.allows(1 + this.reducers.length)) return;
    const identity = identityOfKeys(keys, this.budget);
    let group = this.groups.get(identity);
    if (group === undefined) {
      group = { keys, accumulators: this.reducers.map(({ start }) => start()) };
      this.groups.set(identity, group);
    }
    for (const accumulator of group.accumulators) accumulator.add(row);
  }
}

/** A lone string or number, which is the usual key, needs no encoding. */
function identityOfKeys(keys: readonly Cell[], budget: Budget): string | number {
  const lone = keys.length === 1 ? valueIn(keys[0]) : null;
  if (typeof lone === 'number' || (typeof lone === 'string' && lone[0] !== '[')) return lone;
  return identityOf(keys.map(valueIn), budget);
}

function* combinationsOf(keys: readonly Cell[]): Generator<Cell[]> {
  const choices = keys.map((key): readonly Cell[] => (!isList(key) ? [key] : key.length > 0 ? key : [null]));
  const count = choices.reduce((product, { length }) => product * length, 1);
  if (count > MAX_GROUPS_PER_ROW) fail(`A row can be in at most ${MAX_GROUPS_PER_ROW} groups`);
  for (let serial = 0; serial < count; serial++) {
    let rest = serial;
    yield choices.map((items) => {
      const item = items[rest % items.length];
      rest = Math.floor(rest / items.length);
      return item;
    });
  }
}
