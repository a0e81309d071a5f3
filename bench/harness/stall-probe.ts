// The thread behind `longestStall`: it says when it is ready, pings until told to stop, then posts its longest wait.

import { setTimeout as sleep } from 'node:timers/promises';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Connection } from './connection';

async function probe(parent: MessagePort, port: number): Promise<void> {
  const connection = await Connection.open(port);
  await connection.call('PING');
  let stopped = false;
  parent.once('message', () => {
    stopped = true;
  });
  parent.postMessage('ready');

  let longest = 0;
  while (!stopped) {
    const sent = performance.now();
    await connection.call('PING');
    longest = Math.max(longest, performance.now() - sent);
    await sleep(1);
  }
  connection.close();
  parent.postMessage(longest);
}

if (parentPort) void probe(parentPort, workerData);
