const SPACES = ' \t\n\v\f\r';
/** Vertical tab and form feed are skipped between words, but don't end one. */
const ENDS_BARE_TEXT = ' \t\n\r"\'';
const HEX_ESCAPE = /^x[\da-fA-F]{2}$/;
const CONTROL_BYTES = '\n\r\t\b\x07';
const CONTROL_LETTERS = 'nrtba';

interface Word {
  readonly text: string;
  readonly end: number;
}

/**
 * Splits an inline request or a line of redis.conf. Quotes may open in the middle of a word but must close at its
 * end; the result is undefined if they don't. A NUL ends the line.
 */
export function splitWords(line: string): string[] | undefined {
  const [text] = line.split('\0', 1);
  const words: string[] = [];
  for (let at = 0; at < text.length; at++) {
    if (SPACES.includes(text[at])) continue;
    const word = readWord(text, at);
    if (!word) return undefined;
    words.push(word.text);
    at = word.end;
  }
  return words;
}

/** The double-quoted, printable form that MONITOR shows and `splitWords` reads back. */
export function quoteWord(bytes: string): string {
  return `"${bytes.replace(/["\\]|[^ -~]/g, escapeByte)}"`;
}

function readWord(line: string, start: number): Word | undefined {
  let end = start;
  while (end < line.length && !ENDS_BARE_TEXT.includes(line[end])) end++;
  const bare = line.slice(start, end);
  if (line[end] !== '"' && line[end] !== "'") return { text: bare, end };
  const quoted = readQuoted(line, end);
  if (!quoted || (quoted.end < line.length && !SPACES.includes(line[quoted.end]))) return undefined;
  return { text: bare + quoted.text, end: quoted.end };
}

function readQuoted(line: string, opening: number): Word | undefined {
  const quote = line[opening];
  let text = '';
  for (let at = opening + 1; at < line.length; at++) {
    if (line[at] === quote) return { text, end: at + 1 };
    const isEscape = line[at] === '\\' && (quote === '"' ? at + 1 < line.length : line[at + 1] === "'");
    if (!isEscape) {
      text += line[at];
    } else if (HEX_ESCAPE.test(line.slice(at + 1, at + 4))) {
      text += String.fromCharCode(Number.parseInt(line.slice(at + 2, at + 4), 16));
      at += 3;
    } else {
      const letter = line[++at];
      text += CONTROL_BYTES[CONTROL_LETTERS.indexOf(letter)] ?? letter;
    }
  }
  return undefined;
}

function escapeByte(byte: string): string {
  if (byte === '"' || byte === '\\') return `\\${byte}`;
  const letter = CONTROL_LETTERS[CONTROL_BYTES.indexOf(byte)];
  return `\\${letter ?? `x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`}`;
}
