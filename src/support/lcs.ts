/** A run of bytes that both strings share. The ends are inclusive. */
export interface CommonRange {
  aStart: number;
  aEnd: number;
  bStart: number;
  bEnd: number;
}

interface CommonSubsequence {
  text: Buffer;
  /** Last first, as LCS IDX lists them. */
  matches: CommonRange[];
}

/** Takes time in proportion to `a.length * b.length`, and as many bits of memory: the caller sets the limit. */
export function longestCommonSubsequence(a: Uint8Array, b: Uint8Array): CommonSubsequence {
  const { length, dropsFromA } = comparePrefixes(a, b);
  const text = Buffer.alloc(length);
  const matches: CommonRange[] = [];
  let aAt = a.length - 1;
  let bAt = b.length - 1;
  for (let missing = length; missing > 0; ) {
    if (a[aAt] === b[bAt]) {
      text[--missing] = a[aAt];
      const run = matches.at(-1);
      if (run?.aStart === aAt + 1 && run.bStart === bAt + 1) {
        run.aStart = aAt--;
        run.bStart = bAt--;
      } else {
        matches.push({ aStart: aAt, aEnd: aAt--, bStart: bAt, bEnd: bAt-- });
      }
    } else {
      const cell = aAt * b.length + bAt;
      if (dropsFromA[cell >>> 3] & (1 << (cell & 7))) aAt--;
      else bAt--;
    }
  }
  return { text, matches };
}

/**
 * The textbook table of lengths for every pair of prefixes, kept one row at a time. The walk back needs only one bit
 * per cell: whether dropping the last byte of `a` is strictly better than dropping that of `b`, which wins ties.
 */
function comparePrefixes(a: Uint8Array, b: Uint8Array): { length: number; dropsFromA: Uint8Array } {
  const dropsFromA = new Uint8Array(Math.ceil((a.length * b.length) / 8));
  const row = new Uint32Array(b.length);
  let cell = 0;
  for (const byte of a) {
    let diagonal = 0;
    let left = 0;
    for (let bAt = 0; bAt < b.length; bAt++, cell++) {
      const above = row[bAt];
      if (byte === b[bAt]) {
        left = diagonal + 1;
      } else if (above > left) {
        left = above;
        dropsFromA[cell >>> 3] |= 1 << (cell & 7);
      }
      row[bAt] = left;
      diagonal = above;
    }
  }
  return { length: row.at(-1) ?? 0, dropsFromA };
}
