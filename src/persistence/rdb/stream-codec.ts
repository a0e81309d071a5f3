import { stringCodec } from './string-codec';

export const streamCodec = { ...stringCodec, readers: {} };
