/** redis-cli's quoting, plus `"ab"*3` for a repeated string. Strings are latin1, one character a byte. */

const ESCAPES: Record<string, string> = { '\n': 'n', '\r': 'r', '\t': 't', '"': '"', '\\': '\\' };
const UNESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', a: '\x07', b: '\b' };
const WORD = /\s*(?=\S)([^\s"']*)(?:"((?:[^"\\]|\\.)*)"(?:\*(\d+))?|'((?:\\'|[^'])*)')?(?=\s|$)/y;

export function quote(text: string): string {
  const escapeByte = (byte: string): string =>
    `\\${ESCAPES[byte] ?? `x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`}`;
  return `"${text.replace(/[^ -~]|["\\]/g, escapeByte)}"`;
}

export function formatCommand(args: string[]): string {
  return args.map(formatArgument).join(' ');
}

function formatArgument(arg: string): string {
  if (arg.length > 32 && arg === arg[0].repeat(arg.length)) return `${quote(arg[0])}*${arg.length}`;
  return /^[!-~]+$/.test(arg) && !/^@|["']/.test(arg) ? arg : quote(arg);
}

/** Splits a line into arguments and directives, which are the words that start with an unquoted `@`. */
export function splitLine(line: string): { args: string[]; directives: string[] } {
  const args: string[] = [];
  const directives: string[] = [];
  const text = line.trim();
  const words = new RegExp(WORD);
  while (words.lastIndex < text.length) {
    const match = words.exec(text);
    if (!match) throw new Error('unbalanced quotes');
    const [, bare, double = '', times = '1', single = ''] = match;
    const word = bare + unescapeBytes(double).repeat(Number(times)) + single.replaceAll("\\'", "'");
    if (bare.startsWith('@')) directives.push(word.slice(1));
    else args.push(word);
  }
  return { args, directives };
}

function unescapeBytes(text: string): string {
  return text.replace(/\\(?:x([0-9a-fA-F]{2})|(.))/g, (_, hex: string | undefined, letter: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (UNESCAPES[letter] ?? letter),
  );
}
