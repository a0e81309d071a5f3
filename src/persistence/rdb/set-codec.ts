import { stringCodec } from './string-codec';

export const setCodec = { ...stringCodec, readers: {} };
