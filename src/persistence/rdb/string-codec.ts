import type { Bytes } from '../../support/bytes';
import type { ValueCodec } from './value-codec';

const STRING = 0;

export const stringCodec: ValueCodec<Bytes> = {
  readers: { [STRING]: (reader) => reader.string() },
  typeByte: () => STRING,
  write: (writer, value) => writer.string(value),
};
