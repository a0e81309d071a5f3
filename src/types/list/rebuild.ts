import type { CommandWriter } from '../value-type';
import type { List } from './list';

export function* rebuildList(list: List, output: CommandWriter<List>): Generator<void> {
  for (let index = 0; index < list.size; ) {
    const end = list.endOfPage(index);
    list.visit('LEFT', index, end - index, (item) => output.append('RPUSH', item));
    index = end;
    yield;
  }
}
