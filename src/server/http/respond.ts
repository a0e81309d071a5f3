import type { ServerResponse } from 'node:http';
import { type Format, jsonError, PLAIN_JSON } from './formats';

export function respond(response: ServerResponse, status: number, body: string, format: Format): void {
  const length = Buffer.byteLength(body, format.encoding);
  response.writeHead(status, ['Content-Type', format.contentType, 'Content-Length', String(length)]);
  response.end(body, format.encoding);
}

export function respondWithError(response: ServerResponse, status: number, message: string): void {
  respond(response, status, jsonError(message), PLAIN_JSON);
}
