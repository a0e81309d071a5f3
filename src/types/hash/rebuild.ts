import type { CommandWriter } from '../value-type';
import type { Hash } from './hash';

export function* rebuildHash(hash: Hash, output: CommandWriter<Hash>): Generator<void> {
  for (const page of hash.pages()) {
    hash.forEachIn(page, (field, value, deadline) => {
      output.append('HSET', field, value);
      if (deadline !== undefined) output.command('HPEXPIREAT', output.key, deadline, 'FIELDS', 1, field);
    });
    yield;
  }
}
