import type * as HashWasm from 'hash-wasm';
import { once } from './once';

// The package's entry point would load every algorithm it has; the bundles for one algorithm come without types.
const { createXXHash3 }: Pick<typeof HashWasm, 'createXXHash3'> = require('hash-wasm/dist/xxhash3.umd.min.js');

/** Prepares XXH3-64, printed as 16 hex digits. WebAssembly starts asynchronously, but commands can't wait. */
export const loadDigest = once(async (): Promise<(bytes: Uint8Array) => string> => {
  const hasher = await createXXHash3();
  return (bytes) => hasher.init().update(bytes).digest('hex');
});
