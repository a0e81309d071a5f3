// A program: the least that a Node HTTP server can do. It takes its port, and the body that it gives to every request.
import { createServer } from 'node:http';
import { LOOPBACK } from './connection';

const [port, body] = process.argv.slice(2);
const headers = { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(body) };

createServer((_request, response) => response.writeHead(200, headers).end(body)).listen(Number(port), LOOPBACK, () =>
  process.send?.('listening'),
);
process.on('message', () => process.send?.(process.cpuUsage()));
process.on('disconnect', () => process.exit());
