import { stringCodec } from './string-codec';

export const hashCodec = { ...stringCodec, readers: {} };
