import type { Api, Command } from './api';
import type { Bytes } from './bytes';

/** Items in the batches that the server gives them in. Nothing is asked for until it is needed. */
export type Batches<T> = AsyncGenerator<readonly T[], void>;

export const BATCH = 100;
const MAX_SCAN_COUNT = 12_800;

/** Follows a cursor of the SCAN family, in longer strides while it finds little. */
export async function* scan(api: Api, command: Command, options: Command = []): Batches<Bytes> {
  let cursor = '0';
  let count = BATCH;
  do {
    const [next, found] = await api.read<[Bytes, Bytes[]]>(...command, cursor, ...options, 'COUNT', count);
    yield found;
    cursor = next;
    if (found.length < BATCH / 2) count = Math.min(2 * count, MAX_SCAN_COUNT);
  } while (cursor !== '0');
}

/** Reads by inclusive ranges of positions, until one is empty. */
export async function* ranges<T>(read: (first: number, last: number) => Promise<T[]>): Batches<T> {
  for (let first = 0; ; first += BATCH) {
    const items = await read(first, first + BATCH - 1);
    if (items.length === 0) return;
    yield items;
  }
}

export function pairs<T>(flat: readonly T[]): [T, T][] {
  return Array.from({ length: flat.length / 2 }, (_, index) => [flat[2 * index], flat[2 * index + 1]]);
}
