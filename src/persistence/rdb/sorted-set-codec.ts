import { stringCodec } from './string-codec';

export const sortedSetCodec = { ...stringCodec, readers: {} };
