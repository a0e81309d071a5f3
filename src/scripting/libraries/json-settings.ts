/** What cjson's `encode_*` and `decode_*` functions set. */
export interface JsonSettings {
  readonly encodeMaxDepth: number;
  readonly decodeMaxDepth: number;
  readonly precision: number;
  /** Only remembered: it concerns how the C library manages memory. */
  readonly keepsBuffer: boolean;
  readonly encodesInvalidNumbers: boolean | 'null';
  readonly decodesInvalidNumbers: boolean;
  /** An array is too sparse if it is longer than `sparseSafe`, and than `sparseRatio` times its count of items. */
  readonly sparseRatio: number;
  readonly sparseSafe: number;
  /** Whether such an array becomes an object, rather than an error. */
  readonly convertsSparse: boolean;
}

export const DEFAULT_JSON_SETTINGS: JsonSettings = {
  encodeMaxDepth: 1000,
  decodeMaxDepth: 1000,
  precision: 14,
  keepsBuffer: true,
  encodesInvalidNumbers: false,
  decodesInvalidNumbers: true,
  sparseRatio: 2,
  sparseSafe: 10,
  convertsSparse: false,
};
