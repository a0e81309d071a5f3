import { randomUUID } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findSetting, type SettingName } from '../config/catalog';
import { Config } from '../config/config';
import { retryWhileHeld } from '../persistence/held-files';
import { decodeUtf8 } from '../support/bytes';
import type { Logger } from '../support/logger';

type SettingValue = string | number | boolean;

/** Redis's settings, by their names in redis.conf. Aliases and other spellings are checked when the server starts. */
export type ServerSettings = { readonly [Name in SettingName]?: SettingValue } & Readonly<Record<string, SettingValue>>;

export interface ServerOptions {
  /** By default, any free one. */
  readonly port?: number;
  /** By default, 127.0.0.1. */
  readonly host?: string;
  /** A Unix socket, or a named pipe on Windows. Without `port`, it is the only listener. */
  readonly path?: string;
  /** With false, the server is reached only through `call`. */
  readonly listen?: boolean;
  /** Also serves Upstash's REST API and the inspector, on a free port unless the `http-port` setting names one. */
  readonly http?: boolean;
  /** Redis's settings, by their names in redis.conf. */
  readonly settings?: ServerSettings;
  /** With `date`, the server's time is that of the global `Date`, faked or not. By default it ignores fake timers. */
  readonly clock?: 'real' | 'date';
  /** RDB bytes to start from, or the path of a file of them. The file is only read. */
  readonly dump?: Uint8Array | string;
  /** A pino logger. By default nothing is logged. */
  readonly logger?: Logger;
  /** Makes key order, sampling and eviction repeatable. */
  readonly seed?: number;
}

export type Assignment = readonly [name: string, value: string];

const OPTIONS: readonly (keyof ServerOptions)[] = [
  'port',
  'host',
  'path',
  'listen',
  'http',
  'settings',
  'clock',
  'dump',
  'logger',
  'seed',
];

/** Where a server listens and what it writes to. A fork inherits none of these. */
const EXCLUSIVE_SETTINGS: readonly string[] = [
  ...['port', 'tls-port', 'http-port', 'bind', 'unixsocket', 'replicaof', 'aclfile'],
  ...['dir', 'dbfilename', 'appenddirname', 'appendfilename', 'appendonly', 'save'],
];

/** Turns an embedded server's options into its settings. */
export class Setup {
  private readonly assignments: Assignment[];
  /** Without a `dir`, files that a client asks for go to the temporary folder, under this name, until it closes. */
  private readonly scratchName: string | undefined;
  /** `dir` must exist, and a missing temporary folder shouldn't stop a server that may never write a file. */
  private readonly scratchFolder = existsSync(tmpdir()) ? tmpdir() : process.cwd();

  constructor(
    readonly options: ServerOptions,
    inherited: readonly Assignment[] = [],
  ) {
    checkOptions(options);
    const { port, host, path, settings = {} } = options;
    const given = Object.entries({ ...definedOf(settings), ...definedOf({ port, bind: host, unixsocket: path }) });
    this.scratchName = given.some(([name]) => findSetting(name) === 'dir') ? undefined : `respite-${randomUUID()}`;
    this.assignments = [
      ...Object.entries({ port: '0', bind: '127.0.0.1', save: '', 'enable-debug-command': 'local' }),
      ...inherited.flatMap(([name, bytes]): Assignment[] =>
        EXCLUSIVE_SETTINGS.includes(name) ? [] : [[name, decodeUtf8(bytes)]],
      ),
      ...given.map(([name, value]): Assignment => [name, value === true ? 'yes' : value === false ? 'no' : `${value}`]),
      ...Object.entries(this.scratchFiles),
      ...Object.entries(this.scratchName === undefined ? {} : { dir: this.scratchFolder }),
    ];
  }

  /** `kept` is what clients know of the server that this one replaces, in a restart. */
  createConfig(kept: readonly Assignment[] = []): Config {
    return new Config([...this.assignments, ...kept]);
  }

  removeScratchFiles(): void {
    for (const name of Object.values(this.scratchFiles))
      retryWhileHeld(() => rmSync(join(this.scratchFolder, name), { recursive: true, force: true }));
  }

  private get scratchFiles(): Record<string, string> {
    const name = this.scratchName;
    return name === undefined ? {} : { dbfilename: `${name}.rdb`, appenddirname: name, appendfilename: `${name}.aof` };
  }
}

function checkOptions(options: ServerOptions): void {
  const { clock, seed, listen, http, port, host, path, settings = {} } = options;
  const unknown = Object.keys(options).find((name) => !OPTIONS.some((known) => known === name));
  if (unknown !== undefined) {
    const hint = findSetting(unknown) ? 'it belongs in "settings"' : `the options are ${OPTIONS.join(', ')}`;
    throw new TypeError(`unknown option "${unknown}": ${hint}`);
  }
  if (clock !== undefined && clock !== 'real' && clock !== 'date')
    throw new TypeError(`clock must be 'real' or 'date'`);
  if (seed !== undefined && !Number.isSafeInteger(seed)) throw new TypeError('seed must be an integer');
  if (listen === false && (port ?? host ?? path) !== undefined) {
    throw new TypeError('port, host and path make no sense with listen: false');
  }
  if (http !== undefined && typeof http !== 'boolean') throw new TypeError('http must be true or false');
  if (listen === false && http) throw new TypeError('http makes no sense with listen: false');
  const names = Object.keys(settings).map(findSetting);
  const file = names.find((name) => name === 'dbfilename' || name === 'appenddirname' || name === 'appendfilename');
  if (file !== undefined && !names.includes('dir')) throw new TypeError(`the setting ${file} needs the setting dir`);
}

function definedOf<Value>(record: Record<string, Value | undefined>): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).filter((entry): entry is [string, Value] => entry[1] !== undefined));
}
