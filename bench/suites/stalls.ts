import { setTimeout as sleep } from 'node:timers/promises';
import { type BackgroundCommand, runInBackground } from '../harness/background';
import { type Command, Connection } from '../harness/connection';
import { interleave, mediansCell } from '../harness/rounds';
import type { Server } from '../harness/server';
import type { Shape } from '../harness/stage';
import { longestStall } from '../harness/stall';
import { type Row, type Suite, scaled } from '../harness/suite';
import { randomBelow } from '../harness/traffic';
import { LOG_FLAGS } from '../loads/shapes';

const ELEMENTS = 5_000_000;
const KEY = 'big';
const WRITES_PER_TURN = 10;
const COMMANDS: readonly BackgroundCommand[] = ['BGSAVE', 'BGREWRITEAOF'];

interface ValueType {
  readonly name: string;
  /** The start of a command that adds elements. */
  readonly add: Command;
  readonly elementsPerAdd: number;
  element(index: number): string[];
  /** Takes an element away, so that a writer leaves the size about as it was. */
  remove(index: number): Command;
}

const member = (index: number): string => `member:${index}`;

const TYPES: readonly ValueType[] = [
  {
    name: 'hash',
    add: ['HSET', KEY],
    elementsPerAdd: 100,
    element: (index) => [member(index), `value:${index}`],
    remove: (index) => ['HDEL', KEY, member(index)],
  },
  {
    name: 'set',
    add: ['SADD', KEY],
    elementsPerAdd: 100,
    element: (index) => [member(index)],
    remove: (index) => ['SREM', KEY, member(index)],
  },
  {
    name: 'sorted set',
    add: ['ZADD', KEY],
    elementsPerAdd: 100,
    element: (index) => [`${index}`, member(index)],
    remove: (index) => ['ZREM', KEY, member(index)],
  },
  {
    name: 'list',
    add: ['RPUSH', KEY],
    elementsPerAdd: 100,
    element: (index) => [member(index)],
    remove: () => ['LPOP', KEY],
  },
  {
    name: 'stream',
    add: ['XADD', KEY, '*'],
    elementsPerAdd: 1,
    element: (index) => ['user', `${index}`],
    remove: () => ['XTRIM', KEY, 'MAXLEN', `${ELEMENTS}`],
  },
];

function oneBigValue({ add, elementsPerAdd, element }: ValueType): Shape {
  const addBatch = (batch: number): Command =>
    add.concat(...Array.from({ length: elementsPerAdd }, (_, offset) => element(batch * elementsPerAdd + offset)));
  return {
    flags: LOG_FLAGS,
    fill: ({ connection }, options) => connection.load(scaled(ELEMENTS / elementsPerAdd, options), addBatch),
  };
}

/** Removes and adds elements all over the value until `work` is done. */
async function writeDuring(server: Server, type: ValueType, size: number, work: () => Promise<void>): Promise<void> {
  const writer = await Connection.open(server.port);
  let isDone = false;
  const write = async (): Promise<void> => {
    while (!isDone) {
      const indexes = Array.from({ length: WRITES_PER_TURN }, () => randomBelow(size));
      const commands = indexes.flatMap((index) => [type.remove(index), [...type.add, ...type.element(index)]]);
      await writer.load(commands.length, (at) => commands[at]);
      await sleep(1);
    }
  };
  const finish = (): void => {
    isDone = true;
  };
  await Promise.all([write(), work().finally(finish)]).finally(() => writer.close());
}

function stallRow(type: ValueType): Row {
  return {
    name: type.name,
    async measure(options, stage) {
      const servers = await stage.serversWith(oneBigValue(type));
      const stallCell = async (work: (server: Server) => Promise<void>): Promise<string> => {
        const stalls = await interleave(options.rounds, servers, (server) => longestStall(server, () => work(server)));
        return mediansCell(stalls, (time) => time);
      };
      const size = scaled(ELEMENTS, options);
      const cells: string[] = [];
      for (const command of COMMANDS) {
        cells.push(await stallCell((server) => runInBackground(server, command)));
        cells.push(
          await stallCell((server) => writeDuring(server, type, size, () => runInBackground(server, command))),
        );
      }
      return cells;
    },
  };
}

export const suite: Suite = {
  description: [
    `Another client's longest wait for a PING, in ms, while one value of ${ELEMENTS.toLocaleString('en')} elements is saved`,
    'or rewritten, without and with a client that keeps writing to that value.',
  ].join('\n'),
  columns: COMMANDS.flatMap((command) => [command, `${command}, writing`]),
  defaultRounds: 1,
  rows: TYPES.map(stallRow),
};
