import type { Config } from '../config/config';
import type { RdbReader } from '../rdb/reader';
import type { RdbWriter } from '../rdb/writer';
import { Packed } from '../storage/packed';
import { Collection, type CollectionType, type Surroundings } from './collection';
import type { LargeForm } from './large-forms';

export interface HeapEnvironment extends Surroundings {
  hash(text: string): number;
}

export interface ValueContext {
  readonly config: Config;
  readonly environment: HeapEnvironment;
}

export interface HeapCodec<View> {
  readonly readers: Readonly<Record<number, (reader: RdbReader, context: ValueContext) => View>>;
  typeByte(value: View): number;
  write(writer: RdbWriter, value: View): void;
}

const TYPES = new Map<string, CollectionType>();

/** Stands in for a type whose elements are still on the JavaScript heap. It is its own large form. */
export abstract class HeapCollection extends Collection implements LargeForm {
  readonly pageBytes = 0;

  constructor(name: string) {
    super(TYPES.get(name) as CollectionType, undefined as never, new Packed(undefined as never, 0), undefined);
  }

  abstract readonly bytes: number;

  get ownBytes(): number {
    return this.bytes;
  }

  abstract clone(): HeapCollection;

  release(): void {}
}

export function onHeap<View extends HeapCollection>(
  create: (environment: HeapEnvironment) => View,
  codec: HeapCodec<View>,
  rest: Omit<CollectionType<View>, 'open' | 'rdb'>,
): CollectionType<View> {
  const fill = (reader: RdbReader, layout: number, value: View) => {
    const { environment, packed } = value;
    const read = codec.readers[layout](reader, {
      config: environment.config,
      environment: environment as HeapEnvironment,
    });
    Object.assign(value, read, { environment, packed, large: value });
  };
  const type: CollectionType<View> = {
    ...rest,
    open(_, environment, packed, large) {
      const view = (large ?? create(environment as HeapEnvironment)) as View;
      if (large === undefined) environment.largeForms.assign(packed, view);
      return Object.assign(view, { environment, packed, large: view });
    },
    rdb: {
      layouts: Object.keys(codec.readers).map(Number),
      read: fill,
      layoutOf: codec.typeByte,
      *write(writer, value) {
        codec.write(writer, value);
        yield;
      },
    },
  };
  TYPES.set(rest.name, type);
  return type;
}
