import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { parseArgs } from 'node:util';
import { parseRedisUrl, type Target } from '../../replication/target';
import { encodeUtf8 } from '../../support/bytes';

const OPTIONS = {
  host: { type: 'string', short: 'h' },
  port: { type: 'string', short: 'p' },
  socket: { type: 'string', short: 's' },
  url: { type: 'string', short: 'u' },
  user: { type: 'string' },
  pass: { type: 'string', short: 'a' },
  db: { type: 'string', short: 'n' },
  raw: { type: 'boolean' },
  'no-raw': { type: 'boolean' },
  stdin: { type: 'boolean', short: 'x' },
  scan: { type: 'boolean' },
  pattern: { type: 'string' },
  count: { type: 'string' },
  eval: { type: 'string' },
  tls: { type: 'boolean' },
  cacert: { type: 'string' },
  cacertdir: { type: 'string' },
  cert: { type: 'string' },
  key: { type: 'string' },
  sni: { type: 'string' },
  insecure: { type: 'boolean' },
  'fail-on-error': { type: 'boolean', short: 'e' },
  // There is no such warning, but scripts written for redis-cli pass this.
  'no-auth-warning': { type: 'boolean' },
  help: { type: 'boolean' },
} as const;

const TLS_OPTIONS = ['cacert', 'cacertdir', 'cert', 'key', 'sni', 'insecure'] as const;

export type Options = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

/** Splits the command line into options and the arguments that follow them, as bytes. */
export function parseOptions(args: readonly string[]): { options: Options; operands: string[] } {
  // From the command on, a dash is data.
  const { tokens } = parseArgs({ args: [...args], options: OPTIONS, strict: false, tokens: true });
  const commandAt = tokens.find(({ kind }) => kind === 'positional')?.index ?? args.length;
  const options = parseArgs({ args: args.slice(0, commandAt), options: OPTIONS }).values;
  const operands = args.slice(commandAt).map(encodeUtf8);
  const hasCommand = operands.length > 0 || options.eval !== undefined;
  if (options.scan && hasCommand) throw new Error('--scan takes no command; give a pattern with --pattern');
  if (!options.scan && (options.pattern ?? options.count) !== undefined) {
    throw new Error('--pattern and --count need --scan');
  }
  if (options.stdin && !hasCommand) throw new Error('-x needs a command');
  return { options, operands };
}

export function targetOf(options: Options): Target & { readonly db?: string } {
  const usesEnvironment = (options.host ?? options.port ?? options.socket) === undefined;
  const base = parseRedisUrl(options.url ?? ((usesEnvironment && process.env.REDIS_URL) || 'redis://127.0.0.1'));
  const usesTls = options.tls || base.tls !== undefined;
  // Going on without TLS would send the password in the clear.
  const stray = usesTls ? undefined : TLS_OPTIONS.find((name) => name in options);
  if (stray !== undefined) throw new Error(`--${stray} needs --tls`);
  if (options.tls && options.socket !== undefined) throw new Error("--tls can't be used with a Unix socket");
  const bytesOf = (text: string | undefined): string | undefined => text && encodeUtf8(text);
  return {
    host: options.host ?? base.host,
    port: Number(options.port ?? base.port),
    path: options.socket,
    tls: usesTls ? tlsOf(options) : undefined,
    username: bytesOf(options.user) ?? base.username,
    password: bytesOf(options.pass) ?? base.password ?? bytesOf(process.env.REDISCLI_AUTH || undefined),
    db: options.db ?? base.db,
  };
}

function tlsOf({ cacert, cacertdir, cert, key, sni, insecure }: Options): ConnectionOptions {
  if ((cert === undefined) !== (key === undefined)) throw new Error('--cert and --key must be given together');
  const authorities = [...(cacert ? [cacert] : []), ...(cacertdir ? filesIn(cacertdir) : [])];
  return {
    ca: cacert || cacertdir ? authorities.map((path) => readFileSync(path)) : undefined,
    cert: cert && readFileSync(cert),
    key: key && readFileSync(key),
    ...(sni && { servername: sni }),
    ...(insecure && { rejectUnauthorized: false }),
  };
}

function filesIn(folder: string): string[] {
  return readdirSync(folder)
    .map((name) => join(folder, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}
