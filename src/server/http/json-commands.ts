import { isUtf8 } from 'node:buffer';
import { badRequest } from './refusal';

/** An argument as text, which stands for its UTF-8, or as bytes. */
export type Word = string | Buffer;

const BASE64 = /^[\w+/-]*={0,2}$/;
const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|-?\d[\d.eE+-]*/g;

/** The command in a body such as `["SET", "key", 1]`. */
export function parseCommand(body: Buffer): Word[] {
  const text = textOf(body);
  const command = parse(text);
  return wordsOf(mayBeRounded(command) ? parse(quoteNumbers(text)) : command);
}

/** The commands in a body that is an array of them. */
export function parseCommands(body: Buffer): Word[][] {
  const text = textOf(body);
  const commands = parse(text);
  if (!Array.isArray(commands) || commands.length === 0) throw badRequest('the body must be an array of commands');
  return (commands.some(mayBeRounded) ? (parse(quoteNumbers(text)) as unknown[]) : commands).map(wordsOf);
}

function textOf(body: Buffer): string {
  if (!isUtf8(body)) throw badRequest('a JSON body must be UTF-8');
  return body.toString();
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw badRequest('failed to parse the body as JSON');
  }
}

function mayBeRounded(command: unknown): boolean {
  return Array.isArray(command) && command.some((word) => typeof word === 'number' && !Number.isSafeInteger(word));
}

/** Turns the numbers in sound JSON into strings, so that a 64-bit integer or a long decimal keeps its digits. */
function quoteNumbers(json: string): string {
  let isInString = false;
  return json.replace(ESCAPE_QUOTE_OR_NUMBER, (token) => {
    if (token !== '"') return isInString ? token : `"${token}"`;
    isInString = !isInString;
    return token;
  });
}

function wordsOf(command: unknown): Word[] {
  if (!Array.isArray(command) || command.length === 0) {
    throw badRequest('a command must be an array that starts with its name');
  }
  return command.map(wordOf);
}

function wordOf(value: unknown): Word {
  if (typeof value !== 'object') return String(value);
  if (value === null) throw badRequest('null args are not supported');
  if ('base64' in value && typeof value.base64 === 'string' && BASE64.test(value.base64)) {
    return Buffer.from(value.base64, 'base64');
  }
  throw badRequest('an argument must be a string, a number, a boolean or {"base64": "..."}');
}
