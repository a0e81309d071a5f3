import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeUtf8, encodeUtf8 } from '../support/bytes';
import type { Kind, Parsed } from './kinds';

const SYSTEM_ERRORS = new Map([
  ['EACCES', 'Permission denied'],
  ['ELOOP', 'Too many levels of symbolic links'],
  ['ENAMETOOLONG', 'File name too long'],
  ['ENOTDIR', 'Not a directory'],
]);
const NOT_FOUND = 'No such file or directory';

export const path: Kind<string> = {
  parse: (input: string): Parsed<string> => ({ value: decodeUtf8(input), text: input }),
};

/** A name inside `dir`, which can't lead out of it. */
export function fileName(setting: string, noun = 'filename'): Kind<string> {
  return {
    parse(input: string, current: string): Parsed<string> {
      if (input === '') throw new Error(`${setting} can't be empty`);
      if (/[/\\\0]/.test(input)) throw new Error(`${setting} can't be a path, just a ${noun}`);
      return path.parse(input, current);
    },
  };
}

/** Redis changes its working directory. A process may hold many servers, so each keeps an absolute path instead. */
export const directory: Kind<string> = {
  parse(input: string, current: string): Parsed<string> {
    if (input === '') throw new Error(NOT_FOUND);
    const value = realPath(resolve(decodeUtf8(current), decodeUtf8(input)));
    if (!statSync(value).isDirectory()) throw new Error(SYSTEM_ERRORS.get('ENOTDIR'));
    return { value, text: encodeUtf8(value) };
  },
};

function realPath(absolute: string): string {
  try {
    return realpathSync.native(absolute);
  } catch (error) {
    throw new Error(SYSTEM_ERRORS.get((error as NodeJS.ErrnoException).code ?? '') ?? NOT_FOUND);
  }
}
