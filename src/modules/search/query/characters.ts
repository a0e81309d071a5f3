const BACKSLASH = 0x5c;
const UNDERSCORE = 0x5f;

function isLetterOrDigit(code: number): boolean {
  const lower = code | 0x20;
  return code >= 0x80 || (code >= 0x30 && code <= 0x39) || (lower >= 0x61 && lower <= 0x7a);
}

/** A backslash escapes only punctuation and white space. Before anything else it is punctuation itself. */
function isEscapeAt(text: string, at: number): boolean {
  if (text.charCodeAt(at) !== BACKSLASH) return false;
  const code = text.charCodeAt(at + 1);
  return (code >= 0x09 && code <= 0x0d) || (code >= 0x20 && code < 0x7f && !isLetterOrDigit(code));
}

/** Where the word that starts at `start` ends, which is there if none does. */
export function endOfWord(text: string, start: number): number {
  let at = start;
  while (at < text.length) {
    const code = text.charCodeAt(at);
    if (isLetterOrDigit(code) || code === UNDERSCORE) at++;
    else if (isEscapeAt(text, at)) at += 2;
    else break;
  }
  return at;
}

/**
 * Where the quoted text that opens at `start` ends, which is there if it isn't closed. A quote after a backslash closes
 * it only if no later one can.
 */
export function endOfQuoted(text: string, start: number): number {
  const quote = text[start];
  if (quote !== '"' && quote !== "'") return start;
  let end = start;
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    end = at + 1;
    if (text.charCodeAt(at - 1) !== BACKSLASH) break;
  }
  return end;
}

export function unescaped(text: string): string {
  return text.includes('\\') ? text.replace(/\\([\t-\r -/:-@[-`{-~])/g, '$1') : text;
}

/** The words between a phrase's quotes, still escaped. Here a backslash or a `$` is part of a word. */
export function wordsOfPhrase(text: string): string[] {
  const words: string[] = [];
  for (let start = 0; start < text.length; ) {
    let end = endOfWord(text, start);
    while (text[end] === '\\' || text[end] === '$') end = endOfWord(text, end + 1);
    if (end > start) words.push(text.slice(start, end));
    start = end + 1;
  }
  return words;
}
