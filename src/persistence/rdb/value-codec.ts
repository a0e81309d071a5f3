import type { Config } from '../../config/config';
import type { Value } from '../../keyspace/values';
import type { RdbReader } from '../../rdb/reader';
import type { RdbWriter } from '../../rdb/writer';
import type { Environment } from '../../types/environment';

/** What building a value can depend on. An Engine is one. */
export interface ValueContext {
  readonly config: Config;
  readonly environment: Environment;
}

/** Throws RdbError on bad input. */
export type ValueReader = (reader: RdbReader, context: ValueContext) => Value;

/** How one of Redis's data types is stored, in snapshots and in DUMP payloads alike. */
export interface ValueCodec<Type extends Value> {
  /** By type byte: one for each layout that Redis has used. */
  readonly readers: Readonly<Record<number, ValueReader>>;
  /** The type byte of the layout that `write` will use. */
  typeByte(value: Type): number;
  write(writer: RdbWriter, value: Type): void;
}
