import { keylessKindsOf } from '../commands/framework/module';
import { Config } from '../config/config';
import { MODULES } from '../modules';
import { readIfPresent } from '../persistence/files';
import { readSnapshot, type SnapshotEntry, type SnapshotVisitor } from '../persistence/rdb/snapshot-reader';
import { RdbReader } from '../rdb/reader';
import { EntryTable } from '../storage/entry-table';
import { Bytes } from '../support/bytes';
import { messageOf } from '../support/errors';
import { Random } from '../support/random';
import { quoteWord } from '../support/split-words';
import { typeOf } from '../types/collection';
import { Environment } from '../types/environment';
import { isHelpFlag, printUsage } from './usage';

const LARGEST_SHOWN = 10;
const LONGEST_NAME = 100;

class Summary implements SnapshotVisitor {
  keys = 0;
  expiring = 0;
  libraries = 0;
  readonly keylessKinds = keylessKindsOf(MODULES);
  readonly keysByType = new Map<string, number>();
  readonly largest: { bytes: number; description: string }[] = [];

  library(): void {
    this.libraries++;
  }

  entry({ db, key, value, deadline, bytes }: SnapshotEntry): void {
    const { largest, keysByType } = this;
    const type = typeOf(value).name;
    this.keys++;
    if (deadline !== undefined) this.expiring++;
    keysByType.set(type, (keysByType.get(type) ?? 0) + 1);
    if (bytes <= (largest[LARGEST_SHOWN - 1]?.bytes ?? 0)) return;
    const size = value instanceof Bytes ? `${value.length} bytes` : `${value.size} elements`;
    const name = quoteWord(key.slice(0, Math.min(key.length, LONGEST_NAME)).toString());
    largest.push({ bytes, description: `${name}  ${type} of ${size}, in database ${db}` });
    largest.sort((a, b) => b.bytes - a.bytes).splice(LARGEST_SHOWN);
  }
}

/** `respite check FILE`. Throws if the dump can't be loaded. */
export function check(args: readonly string[]): number {
  if (args.some(isHelpFlag)) return printUsage('check');
  if (args.length !== 1) throw new Error('usage: respite check FILE');
  console.log(describeDump(args[0]));
  return 0;
}

/** Reads all of it, a value at a time. */
function describeDump(path: string): string {
  const environment = new Environment(new Config(), new Random(), new EntryTable().blocks);
  for (const { types } of MODULES) environment.types.addModule(types);
  const summary = new Summary();
  let version = 0;
  try {
    const exists = readIfPresent(path, (source) => {
      version = readSnapshot(new RdbReader(source), environment, summary);
    });
    if (!exists) throw new Error('there is no such file');
  } catch (cause) {
    throw new Error(`${path}: ${messageOf(cause)}`, { cause });
  }
  const column = (count: number, text: string): string => `${String(count).padStart(12)}  ${text}`;
  return [
    `${path} is valid: RDB version ${version}`,
    `Keys: ${summary.keys}, of which ${summary.expiring} have a TTL`,
    ...[...summary.keysByType].sort(([, a], [, b]) => b - a).map(([type, count]) => column(count, type)),
    `Function libraries: ${summary.libraries}`,
    ...(summary.keys > 0 ? ['Largest keys, by bytes in the file:'] : []),
    ...summary.largest.map(({ bytes, description }) => column(bytes, description)),
  ].join('\n');
}
