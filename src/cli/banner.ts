import { resolve } from 'node:path';
import type { Server } from '../server/server';
import { versionText } from './help';
import { httpAccessOf } from './http-access';

/** What someone who starts a server by hand needs to know: what it is, where it listens and where its data goes. */
export function bannerText(server: Server): string {
  const { engine, listeners, port } = server;
  const { config } = engine;
  const http = httpAccessOf(server);
  const host = listeners.host.includes(':') ? `[${listeners.host}]` : listeners.host;
  const inDir = (name: string): string => resolve(config.get('dir'), name);
  const hasSaveRules = config.get('save').length > 0;
  const rows = [
    ['URL', port !== 0 && `redis://${host}:${port}`],
    ['URL', config.get('tls-port') !== 0 && `rediss://${host}:${config.get('tls-port')}`],
    ['Socket', config.get('unixsocket')],
    ['HTTP', http?.url],
    ['Token', http?.token],
    ['UI', http?.inspector],
    ['Dump', inDir(config.get('dbfilename')) + (hasSaveRules ? '' : ' (automatic saves are off)')],
    ['AOF', config.get('appendonly') && inDir(config.get('appenddirname'))],
    ['Log', config.get('logfile') !== '' && inDir(config.get('logfile'))],
  ] as const;
  const lines = rows.flatMap(([label, text]) => (text ? [`  ${label.padEnd(6)}  ${text}`] : []));
  return ['', `  ${versionText()}`, ...lines, ''].join('\n');
}
