/**
 * The differential tester. A run is many short scripts, each sent as one pipeline to two emptied servers, in RESP2
 * and RESP3 by turns. Short scripts keep a failure cheap to shrink, and the seed alone decides what is sent.
 */
import { rankOf } from '../../src/support/release';
import { describeReply, formatDirectives } from '../format/leeway';
import { formatCommand } from '../format/quoting';
import { CommonGround } from '../version-differences';
import { type Address, ask, Connection, PROTOCOLS, type Protocol } from '../wire/connection';
import { itemsOf, textOf } from '../wire/frame';
import { Comparison, type Exchange, type Servers } from './comparison';
import { Dice } from './grammar';
import { drawScript, loadTemplates } from './script';
import { shrink } from './shrink';

const SCRIPT_LENGTH = 500;

export interface DiffOptions {
  oracle: Address;
  subject: Address;
  seed: number;
  commands: number;
  families?: string[];
  /** The classes of keyspace notification to compare, if any. */
  events?: string;
}

/** The first difference, as a minimal case with the oracle's replies. Undefined if the servers always agree. */
export async function findDifference({
  oracle,
  subject,
  seed,
  commands,
  families,
  events,
}: DiffOptions): Promise<string | undefined> {
  const templates = await loadTemplates(families);
  const ground = await groundBetween([oracle, subject]);
  const servers = { oracle, subject, ground, events };
  const seeds = new Dice(seed);
  for (let sent = 0, round = 0; sent < commands; round++) {
    const protocol = PROTOCOLS[round % PROTOCOLS.length];
    const drawn = drawScript(templates, Math.min(SCRIPT_LENGTH, commands - sent), new Dice(seeds.int32()));
    const script = drawn.filter(({ args }) => ground.allows(args));
    const failure = await new Comparison(servers, protocol).run(script, { withState: true });
    if (failure)
      return formatFailure(await minimize(servers, protocol, failure), `seed ${seed}, script ${round}`, protocol);
    sent += Math.max(script.length, 1);
  }
  return undefined;
}

export async function versionOf(address: Address): Promise<string> {
  const version = /^redis_version:(\S+)/m.exec(await ask(address, 'INFO', 'server'))?.[1];
  if (!version) throw new Error(`the server on port ${address.port} reports no redis_version`);
  return version;
}

export async function groundBetween(servers: Address[], { isCluster = false } = {}): Promise<CommonGround> {
  const versions = await Promise.all(servers.map(versionOf));
  const [first, ...others] = await Promise.all(servers.map(modulesOf));
  return new CommonGround(versions, {
    modules: first.filter((name) => others.every((names) => names.includes(name))),
    sameRelease: new Set(versions.map(rankOf)).size === 1,
    isCluster,
  });
}

async function modulesOf(address: Address): Promise<string[]> {
  const connection = await Connection.open(address, 2);
  try {
    const [list] = await connection.pipeline([['MODULE', 'LIST']]);
    return itemsOf(list).map((module) => textOf(itemsOf(module)[1]));
  } finally {
    connection.close();
  }
}

async function minimize(servers: Servers, protocol: Protocol, failure: Exchange[]): Promise<Exchange[]> {
  let smallest = failure;
  await shrink(failure, async (script) => {
    if (mayBlock(script)) return false;
    const outcome = await new Comparison(servers, protocol).run(script, { withState: false });
    smallest = outcome ?? smallest;
    return outcome !== undefined;
  });
  return smallest;
}

/** Shrinking may take away the MULTI that keeps a blocking command from waiting. */
function mayBlock(script: Exchange[]): boolean {
  let isInTransaction = false;
  return script.some(({ args, expected }) => {
    const name = args[0].toUpperCase();
    if (name === 'MULTI' || name === 'EXEC' || name === 'DISCARD') isInTransaction = name === 'MULTI';
    return !isInTransaction && textOf(expected) === 'QUEUED' && /^(B[LRZ]|XREAD)/.test(name);
  });
}

export function formatFailure(exchanges: Exchange[], name: string, protocol: Protocol): string {
  const steps = exchanges.flatMap(({ args, leeway, expected }) => [
    `> ${formatCommand(args)}${formatDirectives(leeway)}`,
    describeReply(expected, leeway, protocol),
  ]);
  const { actual, leeway } = exchanges[exchanges.length - 1];
  return [`=== ${name} @resp${protocol}`, ...steps, `# received ${describeReply(actual, leeway, protocol)}`].join('\n');
}
