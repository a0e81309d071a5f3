import { excerpt, fail } from '../../../support/errors';
import { readList } from '../execution/arguments';
import type { Value } from '../expressions/value';
import { identityOf } from './identity';
import type { Operands, Reducer } from './reducer';
import { readAtLeast, withoutAt } from './request';
import { type Row, shownOf } from './rows';
import { parseSortKeys, type SortKey, TopRows } from './sorting';

/** The reducer that keeps a group's rows, each as a map of some of its properties. */
export function collect({ args, budget, properties, end }: Operands): Reducer {
  if (!args.take('FIELDS')) fail('Missing FIELDS for COLLECT');
  const listed = args.take('*') ? ['*'] : readList(args, 'FIELDS').map(withoutAt);
  const names = listed.includes('*') ? [...properties.names] : listed;
  const isDistinct = args.take('DISTINCT');
  const keys: SortKey[] = args.take('SORTBY') ? parseSortKeys(readList(args, 'SORTBY')) : [];
  const hasLimit = args.take('LIMIT');
  const offset = hasLimit ? readAtLeast(args, 'LIMIT', 0) : 0;
  const stop = hasLimit ? offset + readAtLeast(args, 'LIMIT', 0) : Number.POSITIVE_INFINITY;
  end();
  for (const name of [...names, ...keys.map((key) => key.name)]) {
    if (!properties.read(name)) fail(`Property \`${excerpt(name)}\` not loaded nor in pipeline`);
  }
  return () => {
    const top = new TopRows(keys, isDistinct ? Number.POSITIVE_INFINITY : stop);
    return {
      add: (row) => top.add(row),
      result() {
        const entries = top.sorted().map((row) => project(row, names));
        if (!isDistinct) return entries.slice(offset);
        const distinct = new Map(entries.map((entry) => [identityOf(entry, budget), entry]));
        return [...distinct.values()].slice(offset, stop);
      },
    };
  };
}

function project(row: Row, names: readonly string[]): Map<string, Value> {
  const entry = new Map<string, Value>();
  for (const name of names) {
    const cell = row.cell(name);
    if (cell !== undefined) entry.set(name, shownOf(cell));
  }
  return entry;
}
