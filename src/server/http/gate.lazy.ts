import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Engine } from '../../engine/engine';
import { remoteClientError, TOO_MANY_CLIENTS } from '../admission';
import { readBody } from './body';
import { Exchange, type ExchangeParts, type Turns } from './exchange';
import { jsonError } from './formats';
import { inspectorFile } from './inspector.lazy';
import { readOrder } from './order';
import { checkHost, checkOrigin } from './origins';
import { Peer } from './peer';
import { badRequest, Refusal } from './refusal';
import { respondWithError } from './respond';
import { Tokens } from './rights';
import { Target } from './target';

export type HttpParts = ExchangeParts & Pick<Engine, 'access' | 'pool'>;
export type { HttpGate };

const METHODS = ['GET', 'POST', 'PUT', 'HEAD'];
const INSPECTOR_PATH = /^\/ui(\/|$)/;
const INSPECTOR_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const BEARER = /^bearer +/i;
/** How many requests a connection may send without waiting for their responses. */
const MAX_QUEUED = 1024;

export function createHttpGate(engine: HttpParts, turns: Turns, token: () => string): HttpGate {
  return new HttpGate(engine, turns, token);
}

/** Speaks HTTP on the sockets that it is given, and lets a request through to the engine once it passes every check. */
class HttpGate {
  /** It never listens, and keeps no time: each `Peer` does. */
  private readonly parser = createServer({ keepAliveTimeout: 0 }, (request, response) => this.queue(request, response));
  private readonly peers = new Map<Socket, Peer>();
  private readonly tokens: Tokens;

  constructor(
    private readonly engine: HttpParts,
    private readonly turns: Turns,
    token: () => string,
  ) {
    this.tokens = new Tokens(engine, token);
    for (const name of ['http-token', 'http-readonly-token', 'http-user', 'http-allowed-hosts'] as const) {
      engine.config.watch(name, () => this.forgetChecks());
    }
  }

  receive(socket: Socket): void {
    const { config, pool, stats } = this.engine;
    if (this.peers.size >= config.get('maxclients')) {
      stats.rejectedConnections++;
      const head = 'HTTP/1.1 503 Service Unavailable\r\nContent-Type: application/json\r\nConnection: close\r\n\r\n';
      socket.on('error', () => {}).write(head + jsonError(TOO_MANY_CLIENTS), () => socket.destroy());
      return;
    }
    stats.connections++;
    const keepAliveSeconds = config.get('tcp-keepalive');
    socket.setNoDelay(true).setKeepAlive(keepAliveSeconds > 0, keepAliveSeconds * 1000);
    this.peers.set(socket, new Peer(socket, pool, config.get('http-request-timeout')));
    socket.on('close', () => this.peers.delete(socket));
    this.parser.emit('connection', socket);
  }

  /** Sends the responses that are ready, and hangs up on everyone. */
  close(): void {
    const exchanges = [...this.peers.values()].flatMap(({ exchange }) => exchange ?? []);
    this.turns.driver.deliver(exchanges);
    for (const exchange of exchanges) exchange.destroy();
    for (const socket of this.peers.keys()) socket.destroy();
  }

  closeWhenAnswered(): void {
    for (const peer of this.peers.values()) peer.closeWhenAnswered();
  }

  /** A stream must not outlast the token that opened it. */
  private forgetChecks(): void {
    for (const peer of this.peers.values()) {
      peer.checkedHost = undefined;
      if (peer.exchange?.isStreaming) peer.exchange.destroy();
    }
  }

  /** Node hands over a pipelined request at once, but gives its response the socket only when its turn comes. */
  private queue(request: IncomingMessage, response: ServerResponse): void {
    const peer = this.peers.get(request.socket);
    if (peer === undefined) return;
    const serve = (): void => this.guard(response, () => this.serve(peer, request, response));
    if (response.socket !== null) {
      serve();
    } else if (++peer.queued > MAX_QUEUED) {
      peer.socket.destroy();
    } else {
      once(response, 'socket').then(
        () => {
          peer.queued--;
          serve();
        },
        () => peer.socket.destroy(),
      );
    }
  }

  private serve(peer: Peer, request: IncomingMessage, response: ServerResponse): void {
    if (peer.socket.destroyed) return;
    const { config } = this.engine;
    const { headers, method = '', url = '' } = request;
    peer.begin(response);
    this.admit(peer, headers.host);
    if (!url.startsWith('/')) throw badRequest('the request must name a path');
    const target = new Target(url);
    if (INSPECTOR_PATH.test(target.path) && (method === 'GET' || method === 'HEAD')) {
      serveInspector(target.path, response);
      return;
    }
    const origin = checkOrigin(config, headers);
    if (origin !== undefined) response.setHeader('Access-Control-Allow-Origin', origin).setHeader('Vary', 'Origin');
    if (origin !== undefined && method === 'OPTIONS') {
      answerPreflight(request, response);
      return;
    }
    if (!METHODS.includes(method)) {
      response.setHeader('Allow', METHODS.join(', '));
      throw new Refusal(405, 'ERR the method must be GET, POST, PUT or HEAD');
    }
    const { authorization } = headers;
    const token = authorization ? Buffer.from(authorization.replace(BEARER, ''), 'latin1') : target.token;
    // Checked now so that no stranger's body is kept, and again later since the token may have changed by then.
    this.tokens.rightsOf(token);
    readBody(request, config.get('http-max-body-size'), (body) =>
      this.guard(response, () => {
        if (response.headersSent || peer.socket.destroyed) return;
        if (body === undefined) throw new Refusal(413, 'ERR the body is larger than http-max-body-size');
        if (this.engine.clients.size >= config.get('maxclients')) throw new Refusal(503, TOO_MANY_CLIENTS);
        const order = readOrder(target, headers, body);
        peer.exchange = new Exchange(this.engine, this.turns, peer, response, order, this.tokens.rightsOf(token));
        peer.exchange.start();
      }),
    );
  }

  private admit(peer: Peer, host: string | undefined): void {
    const error = peer.isLocal ? undefined : remoteClientError(this.engine);
    if (error !== undefined) throw new Refusal(403, error);
    if (host === undefined || host !== peer.checkedHost) checkHost(this.engine.config, host);
    peer.checkedHost = host;
  }

  private guard(response: ServerResponse, step: () => void): void {
    try {
      step();
    } catch (error) {
      if (error instanceof Refusal) {
        respondWithError(response, error.status, error.message);
      } else {
        this.engine.log.error({ err: error }, 'An HTTP request failed unexpectedly');
        response.destroy();
      }
    }
  }
}

/** The page holds no data, so it needs no token, and a link from anywhere may open it. */
function serveInspector(path: string, response: ServerResponse): void {
  const file = inspectorFile(path);
  if (file === undefined) throw new Refusal(404, 'ERR the inspector has no such file');
  response.writeHead(200, {
    'Content-Type': file.type,
    'Content-Security-Policy': INSPECTOR_POLICY,
    'X-Content-Type-Options': 'nosniff',
    'Cache-Control': 'no-cache',
  });
  response.end(file.body);
}

function answerPreflight({ headers }: IncomingMessage, response: ServerResponse): void {
  response.writeHead(204, {
    'Access-Control-Allow-Methods': METHODS.join(', '),
    'Access-Control-Allow-Headers': headers['access-control-request-headers'] ?? '',
    'Access-Control-Max-Age': 600,
  });
  response.end();
}
