import type { IncomingHttpHeaders } from 'node:http';
import { BASE64_JSON, type Format, PLAIN_JSON, RESP2 } from './formats';
import { parseCommand, parseCommands, type Word } from './json-commands';
import { badRequest } from './refusal';
import type { Target } from './target';

const STREAM_PATH = /^\/([ps]?subscribe|monitor)(\/|$)/i;

/** What a request asks for, in the terms of Upstash's REST API. */
export interface Order {
  readonly kind: 'command' | 'pipeline' | 'transaction' | 'stream';
  /** Commands of our own that go first. If one fails, its error is the response and nothing more runs. */
  readonly preamble: readonly Word[][];
  readonly commands: readonly Word[][];
  readonly format: Format;
  readonly isOnlooker: boolean;
}

export function readOrder(target: Target, headers: IncomingHttpHeaders, body: Buffer): Order {
  const { path } = target;
  const format = formatOf(headers);
  const isOnlooker = headers['respite-onlooker'] === 'yes';
  const database = headers['respite-database'];
  // By a real SELECT, so that an ACL that forbids one holds.
  const preamble = database === undefined || database === '0' ? [] : [['SELECT', String(database)]];
  if (path === '/') return { kind: 'command', preamble, commands: [parseCommand(body)], format, isOnlooker };
  if (path === '/pipeline') return { kind: 'pipeline', preamble, commands: parseCommands(body), format, isOnlooker };
  if (path === '/multi-exec') {
    return {
      kind: 'transaction',
      preamble: [...preamble, ['MULTI']],
      commands: parseCommands(body),
      format: format === RESP2 ? PLAIN_JSON : format,
      isOnlooker,
    };
  }
  if (STREAM_PATH.test(path))
    return { kind: 'stream', preamble, commands: [target.segments], format: PLAIN_JSON, isOnlooker };
  const words = [...target.segments, ...(body.length > 0 ? [body] : []), ...target.options];
  return { kind: 'command', preamble, commands: [words], format, isOnlooker };
}

function formatOf(headers: IncomingHttpHeaders): Format {
  const isBase64 = headers['upstash-encoding'] === 'base64';
  const name = headers['upstash-response-format'] ?? 'json';
  if (name === 'json') return isBase64 ? BASE64_JSON : PLAIN_JSON;
  if (name !== 'resp2') throw badRequest('Upstash-Response-Format must be json or resp2');
  if (isBase64) throw badRequest('a response in resp2 cannot be encoded as base64');
  return RESP2;
}
