import { fail } from './errors';

const STAR = 0x2a;
const DASH = 0x2d;
const QUESTION_MARK = 0x3f;
const OPEN_CLASS = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_CLASS = 0x5d;
const CARET = 0x5e;
const NO_MATCH = -1;

const MAX_RUN = 1024;
/** In Redis a pattern with more runs of stars than this, not counting one at its end, matches nothing. */
const MAX_STAR_RUNS = 1000;

/** For a client's pattern. The longest run between its stars is what matching may cost for each byte of a name. */
export function checkGlob(pattern: string): string {
  let isAfterStar = false;
  for (let at = 0, run = 0, isInClass = false; at < pattern.length; at++) {
    const byte = pattern.charCodeAt(at);
    if (byte === BACKSLASH) at++;
    else if (byte === OPEN_CLASS || byte === CLOSE_CLASS) isInClass = byte === OPEN_CLASS;
    const isStar = byte === STAR && !isInClass;
    isAfterStar ||= isStar;
    run = isStar ? 0 : run + 1;
    if (isAfterStar && run > MAX_RUN)
      fail(`ERR a pattern may have at most ${MAX_RUN} bytes between a star and the next, or its end`);
  }
  return pattern;
}

/**
 * Matches as KEYS does: `*`, `?`, `[a-z]`, `[^a]` and backslash escapes.
 *
 * Everything but a star matches exactly one byte, so after a mismatch only the latest star needs to take one byte
 * more. That bounds the work by the product of the two lengths.
 */
export function globMatches(pattern: string, text: string, ignoreCase = false): boolean {
  // In Redis a lone star means "everything", but no other run of stars matches the empty string.
  if (text === '') return pattern === '' || pattern === '*';
  let patternAt = 0;
  let textAt = 0;
  let afterStar = NO_MATCH;
  let starTakesUpTo = 0;
  let starRuns = 0;
  while (textAt < text.length) {
    if (patternAt < pattern.length && pattern.charCodeAt(patternAt) === STAR) {
      afterStar = ++patternAt;
      if (afterStar === pattern.length) return true;
      if (pattern.charCodeAt(afterStar) !== STAR && ++starRuns > MAX_STAR_RUNS) return false;
      starTakesUpTo = textAt;
      continue;
    }
    patternAt = matchByte(pattern, patternAt, text.charCodeAt(textAt++), ignoreCase);
    if (patternAt !== NO_MATCH) continue;
    if (afterStar === NO_MATCH) return false;
    patternAt = afterStar;
    textAt = ++starTakesUpTo;
  }
  while (patternAt < pattern.length && pattern.charCodeAt(patternAt) === STAR) patternAt++;
  return patternAt === pattern.length;
}

/** Returns where the pattern goes on if its element at `at` accepts the byte. */
function matchByte(pattern: string, at: number, byte: number, ignoreCase: boolean): number {
  if (at === pattern.length) return NO_MATCH;
  const code = pattern.charCodeAt(at);
  if (code === QUESTION_MARK) return at + 1;
  if (code === OPEN_CLASS) return matchClass(pattern, at + 1, byte, ignoreCase);
  // A backslash that ends the pattern stands for itself.
  const literalAt = code === BACKSLASH && at + 1 < pattern.length ? at + 1 : at;
  return fold(pattern.charCodeAt(literalAt), ignoreCase) === fold(byte, ignoreCase) ? literalAt + 1 : NO_MATCH;
}

/** A class that is never closed runs to the end of the pattern, and a range may be written either way round. */
function matchClass(pattern: string, start: number, byte: number, ignoreCase: boolean): number {
  const isNegated = pattern.charCodeAt(start) === CARET;
  const folded = fold(byte, ignoreCase);
  let isMember = false;
  let at = isNegated ? start + 1 : start;
  while (at < pattern.length) {
    const code = pattern.charCodeAt(at++);
    if (code === CLOSE_CLASS) break;
    if (code === BACKSLASH && at < pattern.length) {
      if (pattern.charCodeAt(at++) === byte) isMember = true;
    } else if (at + 1 < pattern.length && pattern.charCodeAt(at) === DASH) {
      const from = signed(code);
      const to = signed(pattern.charCodeAt(at + 1));
      const low = fold(Math.min(from, to), ignoreCase);
      const high = fold(Math.max(from, to), ignoreCase);
      if (signed(folded) >= low && signed(folded) <= high) isMember = true;
      at += 2;
    } else if (fold(code, ignoreCase) === folded) {
      isMember = true;
    }
  }
  return isMember === isNegated ? NO_MATCH : at;
}

/** Redis on x86 orders a range's bytes as signed, so 0x80 to 0xff come before 0. */
function signed(byte: number): number {
  return (byte << 24) >> 24;
}

function fold(byte: number, ignoreCase: boolean): number {
  return ignoreCase && byte >= 0x41 && byte <= 0x5a ? byte + 0x20 : byte;
}
