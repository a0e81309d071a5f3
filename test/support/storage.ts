import { Config } from '../../src/config/config';
import { EntryTable } from '../../src/storage/entry-table';
import { FIRST, type Packed } from '../../src/storage/packed';
import { Random } from '../../src/support/random';
import { Environment } from '../../src/types/environment';

/** Memory for collections, with no server around it. `entries.usedBytes` is 0 once all of it is released. */
export function setUpStorage(seed = 1, settings: Record<string, string | number> = {}) {
  const entries = new EntryTable();
  const random = new Random(seed);
  const config = new Config(Object.entries(settings).map(([name, value]) => [name, String(value)] as const));
  return { entries, random, environment: new Environment(config, random, entries.blocks) };
}

export function itemsOf(packed: Packed): string[] {
  const items = [];
  for (let at = FIRST; at < packed.length; at = packed.next(at)) items.push(packed.read(at).toString());
  return items;
}

/** Mostly short, but now and then around the length at which an item's prefix grows, or larger than a page. */
export function randomText(random: Random): string {
  const length = [0, 254, 255, 256, 5000][random.below(200)] ?? random.below(20);
  return String.fromCharCode(random.below(256)).repeat(length);
}
