import { stringCodec } from './string-codec';

export const listCodec = { ...stringCodec, readers: {} };
