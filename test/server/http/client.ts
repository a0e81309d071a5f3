import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { connect, startServer } from '../../support/server';

export const TOKEN = 'full-secret';
export const READER = { authorization: 'Bearer read-secret' };

/** A server with HTTP on and its clock frozen. Requests share one connection while they come one at a time. */
export async function setUpHttp(settings = {}) {
  const tokens = { 'http-token': TOKEN, 'http-readonly-token': 'read-secret' };
  const server = await startServer({ ...tokens, ...settings }, { anyHttpPort: true });
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => server.close());
  server.clock.freeze();
  const port = server.listeners.httpPort;

  /** A header that is undefined is left out. */
  const start = (path, given = {}, method = 'POST') => {
    const all = Object.entries({ authorization: `Bearer ${TOKEN}`, ...given });
    const headers = Object.fromEntries(all.filter(([, value]) => value !== undefined));
    return request({ host: '127.0.0.1', port, agent, path, method, headers }).on('error', () => {});
  };
  const open = async (path, body = undefined, headers = {}, method = 'POST') => {
    const sent = start(path, headers, method).end(Array.isArray(body) ? JSON.stringify(body) : body);
    return (await once(sent, 'response'))[0].on('error', () => {});
  };
  const send = async (path, body = undefined, headers = {}, method = 'POST') => {
    const response = await open(path, body, headers, method);
    const bytes = await buffer(response);
    const isJson = response.headers['content-type'] === 'application/json';
    return [response.statusCode, isJson ? JSON.parse(bytes.toString()) : bytes.toString('latin1')];
  };
  const listen = async (path, headers = {}) => {
    const response = await open(path, undefined, headers);
    const stream = { response, text: '', closed: new Promise((resolve) => response.on('close', resolve)) };
    response.setEncoding('utf8').on('data', (text) => {
      stream.text += text;
    });
    return stream;
  };
  return { server, port, redis: connect(server, { password: settings.requirepass }), start, open, send, listen };
}
