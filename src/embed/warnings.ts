import { messageOf } from '../support/errors';
import { type Logger, SILENT } from '../support/logger';

export function warn(what: string, cause: unknown): void {
  process.emitWarning(`${what}: ${messageOf(cause)}`, { type: 'RespiteWarning', detail: (cause as Error)?.stack });
}

/** For a server with no logger, where the cause of an internal error would otherwise be lost. */
export const WARNS_OF_BUGS: Logger = {
  ...SILENT,
  error(details: unknown, message = 'An internal error'): void {
    if (typeof details === 'object' && details !== null && 'err' in details) warn(message, details.err);
  },
};
