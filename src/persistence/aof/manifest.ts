import { quoteWord, splitWords } from '../../support/split-words';

/** One line of a manifest. Names are bytes. */
export interface LogFile {
  readonly name: string;
  readonly sequence: number;
  /** The base, an increment, or history that waits to be deleted. */
  readonly type: 'b' | 'i' | 'h';
}

/** Gives the files to load, in order. */
export function parseManifest(text: string): LogFile[] {
  const files = text.split('\n').flatMap((line, index) => {
    if (line.startsWith('#') || line.trim() === '') return [];
    const file = parseLine(line);
    if (file === undefined) throw new Error(`line ${index + 1} is malformed`);
    return [file];
  });
  const [bases, increments] = ['b', 'i'].map((wanted) => files.filter(({ type }) => type === wanted));
  if (bases.length + increments.length === 0) throw new Error('it lists no files');
  if (bases.length > 1) throw new Error('it lists more than one base');
  if (increments.some(({ sequence }, at) => at > 0 && sequence <= increments[at - 1].sequence)) {
    throw new Error('its increments are out of order');
  }
  return [...bases, ...increments];
}

export function formatManifest(files: readonly LogFile[]): string {
  const spell = (name: string): string => (/[^!-~]|["'\\]/.test(name) ? quoteWord(name) : name);
  return files.map(({ name, sequence, type }) => `file ${spell(name)} seq ${sequence} type ${type}\n`).join('');
}

/** Pairs of words. Later versions of Redis add some that we have no use for. */
function parseLine(line: string): LogFile | undefined {
  const words = splitWords(line) ?? [];
  const fields = new Map<string, string>();
  for (let at = 0; at + 1 < words.length; at += 2) fields.set(words[at].toLowerCase(), words[at + 1]);
  const [name = '', sequence = '', type] = ['file', 'seq', 'type'].map((field) => fields.get(field));
  const isSound = words.length % 2 === 0 && /^[^/\\\0]+$/.test(name) && /^\d{1,15}$/.test(sequence);
  return isSound && (type === 'b' || type === 'i' || type === 'h')
    ? { name, sequence: Number(sequence), type }
    : undefined;
}
