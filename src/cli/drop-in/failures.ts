/* Launchers tell why a server didn't start by Redis's key words. Respite's own explanation goes beside them. */
import { getSystemErrorMap } from 'node:util';
import { DECLARATIONS, findSetting } from '../../config/catalog';
import type { Config } from '../../config/config';
import { messageOf } from '../../support/errors';
import { Release } from '../../support/release';
import { quoteWord } from '../../support/split-words';
import { redisLine } from '../log-formats';
import type { DropInStartup, NamedDirective } from './startup';

type KeyWords = readonly (readonly [ours: RegExp, theirs: string])[];

const CONFIG_KEY_WORDS: KeyWords = [
  [/^unknown setting/, 'Bad directive or wrong number of arguments'],
  [/^\S+ takes .* but was given/, 'wrong number of arguments'],
  [/unbalanced quotes$/, 'Unbalanced quotes in configuration line'],
  [/^this user is defined twice/, 'Error in user declaration: Duplicate user found'],
];

const START_KEY_WORDS: KeyWords = [
  [/\bACLs?\b/, 'Aborting Redis startup because of ACL errors'],
  [/^Unable to configure TLS/, 'Failed to configure TLS'],
  [/^Could not listen/, 'Failed opening Unix socket'],
  [/^can't (load|use) /, 'Fatal error loading the DB'],
];

/** For a mistake in the configuration, when there may be no log yet. */
export function printConfigFailure(error: unknown, startup: DropInStartup): void {
  const message = messageOf(error);
  const directive = startup.blamedBy(message);
  const reason = directive ? message.slice(directive.origin.length + 2) : message;
  const [, file, why] = /^can't read (.*): (.*)$/.exec(reason) ?? [];
  if (file !== undefined) {
    const text = `Fatal error, can't open config file '${file}': ${why}`;
    process.stdout.write(redisLine({ role: 'C', time: Date.now(), mark: '#', text }));
    return;
  }
  const lines = [
    `*** FATAL CONFIG FILE ERROR (Redis ${Release.NEWEST.version}) ***`,
    ...(directive ? [`Reading the configuration file, at ${placeOf(directive)}`, `>>> '${quote(directive)}'`] : []),
    withKeyWords(reason.replace(/^can't open the log/, "Can't open the log"), CONFIG_KEY_WORDS),
  ];
  console.error(`\n${lines.join('\n')}`);
}

/** The lines to log when a server that is well configured can't start. */
export function describeStartFailure(error: unknown, config: Config): string[] {
  const { syscall, errno = 0, address, port = -1 } = ((error as Error).cause ?? {}) as ListenError;
  const message = messageOf(error);
  const failedPort = (number: number): string =>
    `Failed listening on port ${number} (${number === config.get('port') ? 'tcp' : 'tls'}), aborting.`;
  if (syscall === 'listen') {
    const [, words = message] = getSystemErrorMap().get(errno) ?? [];
    const reason = `bind: ${words.charAt(0).toUpperCase()}${words.slice(1)}`;
    if (port < 0) return [`Failed opening Unix socket: ${reason}`];
    return [`Warning: Could not create server TCP listening socket ${address}:${port}: ${reason}`, failedPort(port)];
  }
  const isAboutAddress = syscall === 'getaddrinfo' || message.includes('addresses in bind');
  if (isAboutAddress) return [message, failedPort(config.get('port') || config.get('tls-port'))];
  return [withKeyWords(message, START_KEY_WORDS, 'Fatal error')];
}

interface ListenError extends NodeJS.ErrnoException {
  readonly address?: string;
  readonly port?: number;
}

function withKeyWords(reason: string, table: KeyWords, otherwise?: string): string {
  const words = table.find(([ours]) => ours.test(reason))?.[1] ?? otherwise;
  return words === undefined ? reason : `${words}: ${reason}`;
}

function placeOf({ origin }: NamedDirective): string {
  return origin.replace(/^(.*):(\d+)$/, 'line $2 of $1');
}

/** Values are shown only where they are known not to be secret. */
function quote({ name, words }: NamedDirective): string {
  const setting = findSetting(name);
  const shown = setting === undefined || DECLARATIONS[setting].sensitive ? [] : words.map(quoteWord);
  return [quoteWord(name).slice(1, -1), ...shown].join(' ');
}
