/** Reads everything a server holds, using ordinary commands, so that a difference in state is a difference in replies. */
import type { Leeway } from '../format/leeway';
import { type Frame, itemsOf, textOf } from '../wire/frame';
import { DRIFT_MS } from './arguments';
import type { Command } from './grammar';

const DATABASES = 16;

export interface Probe extends Command {
  database: number;
  /** What to ask next, given the reply. */
  followUp?: (reply: Frame) => Probe[];
}

export function stateProbes(): Probe[] {
  return Array.from({ length: DATABASES }, (_, database) => ({
    database,
    args: ['KEYS', '*'],
    leeway: { unordered: true },
    followUp: (keys) => itemsOf(keys).flatMap((key) => keyProbes(database, textOf(key))),
  }));
}

function keyProbes(database: number, key: string): Probe[] {
  const probe = (args: string[], leeway: Leeway = {}, followUp?: Probe['followUp']): Probe => ({
    database,
    args,
    leeway,
    followUp,
  });
  const fieldDeadlines = (reply: Frame): Probe[] => {
    const fields = itemsOf(reply).map(textOf);
    return fields.map((field) => probe(['HPEXPIRETIME', key, 'FIELDS', '1', field], { within: DRIFT_MS }));
  };
  const contents: Record<string, Probe[]> = {
    string: [probe(['GET', key])],
    hash: [probe(['HGETALL', key], { pairs: true }), probe(['HKEYS', key], { unordered: true }, fieldDeadlines)],
    list: [probe(['LRANGE', key, '0', '-1'])],
    set: [probe(['SMEMBERS', key], { unordered: true })],
    zset: [probe(['ZRANGE', key, '0', '-1', 'WITHSCORES'])],
    array: [probe(['ARSCAN', key, '0', '18446744073709551614']), probe(['ARNEXT', key])],
    'MBbloom--': [probe(['BF.DEBUG', key]), probe(['BF.SCANDUMP', key, '1'])],
    MBbloomCF: [probe(['CF.DEBUG', key]), probe(['CF.SCANDUMP', key, '1'])],
    'CMSk-TYPE': [probe(['CMS.INFO', key])],
    'TopK-TYPE': [probe(['TOPK.LIST', key, 'WITHCOUNT'])],
    // Reads and saves merge a digest's waiting observations, in Redis too, so copies differ in how many wait.
    'TDIS-TYPE': [
      probe(['TDIGEST.INFO', key], {
        mask: 'Merged nodes,Unmerged nodes,Merged weight,Unmerged weight,Total compressions',
      }),
      probe(['TDIGEST.MIN', key]),
      probe(['TDIGEST.MAX', key]),
    ],
    'ReJSON-RL': [probe(['JSON.GET', key])],
    'TSDB-TYPE': [probe(['TS.RANGE', key, '-', '+'])],
    vectorset: [probe(['VINFO', key], { mask: 'max-level,vset-uid' })],
    // Entries, groups, consumers and pending lists, all in one reply.
    stream: [
      probe(['XINFO', 'STREAM', key, 'FULL', 'COUNT', '0'], {
        mask: 'radix-tree-keys,radix-tree-nodes',
        within: DRIFT_MS,
      }),
    ],
  };
  return [
    probe(['TYPE', key], {}, (type) => contents[textOf(type)] ?? []),
    probe(['PEXPIRETIME', key], { within: DRIFT_MS }),
  ];
}
