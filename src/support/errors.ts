/**
 * Thrown to answer a command with an error; the message starts with its code, such as `ERR`. It is an expected
 * outcome rather than a fault, so it doesn't extend Error and pays for no stack trace.
 */
export class CommandError {
  constructor(readonly message: string) {}
}

export function fail(message: string): never {
  throw new CommandError(message);
}

export const SYNTAX_ERROR = 'ERR syntax error';
export const WRONG_TYPE = 'WRONGTYPE Operation against a key holding the wrong kind of value';
export const NOT_AN_INTEGER = 'ERR value is not an integer or out of range';
export const NOT_A_FLOAT = 'ERR value is not a valid float';
export const WOULD_OVERFLOW = 'ERR increment or decrement would overflow';
export const NOT_IN_TRANSACTION = 'ERR Command not allowed inside a transaction';
/** How the error starts, when a value that was moved to disk is damaged or the disk fails. */
export const UNREADABLE_VALUE = "IOERR can't read the value";
export const NO_SUCH_KEY = 'ERR no such key';

export function isUnreadableValue(message: string): boolean {
  return message.startsWith(UNREADABLE_VALUE);
}

export function wrongArity(command: string): string {
  return `ERR wrong number of arguments for '${command}' command`;
}

/** A user's bytes as Redis shows them inside an error: up to the first NUL, as a C string ends there. */
export function excerpt(bytes: { toString(): string }, limit = Number.POSITIVE_INFINITY): string {
  const text = bytes.toString();
  const nul = text.indexOf('\0');
  return text.slice(0, nul < 0 ? limit : Math.min(nul, limit));
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error ? String(error.message) : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** As C's `strerror` would put it: `No space left on device`. */
export function describeSystemError(error: unknown): string {
  const [, words = messageOf(error)] = /^E[A-Z]+: ([^,]+)/.exec(messageOf(error)) ?? [];
  return words.charAt(0).toUpperCase() + words.slice(1);
}
