/** Plays cases against a server, to check its replies or to record them. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Case, parseCases, rewriteReplies, type Step } from './format/case-file';
import { agree, describeReply } from './format/leeway';
import { type Address, ask, Connection, encodeCommand, type Protocol } from './wire/connection';

export function listCaseFiles(directory: string): string[] {
  return readdirSync(directory)
    .filter((name) => name.endsWith('.txt'))
    .sort()
    .map((name) => join(directory, name));
}

export function readCases(path: string): Case[] {
  return parseCases(readFileSync(path, 'latin1'), path);
}

/** Describes each reply that isn't the expected one. */
export async function checkCase(address: Address, testCase: Case, protocol: Protocol): Promise<string[]> {
  const mismatches: string[] = [];
  for (const [step, actual] of await play(address, testCase, protocol)) {
    const expected = step.expected[protocol] ?? '(not recorded)';
    if (agree(expected, actual, step.leeway)) continue;
    mismatches.push(`line ${step.line}: ${step.source}\n  expected ${expected}\n  received ${actual}`);
  }
  return mismatches;
}

/** Fills in a file's replies. One that still agrees is kept, so recording twice changes nothing. */
export async function recordFile(address: Address, path: string): Promise<void> {
  const text = readFileSync(path, 'latin1');
  const cases = parseCases(text, path);
  for (const testCase of cases.filter(({ fromDocs }) => !fromDocs)) {
    const previous = new Map(testCase.steps.map((step) => [step, step.expected]));
    for (const step of testCase.steps) step.expected = {};
    for (const protocol of testCase.protocols) {
      for (const [step, actual] of await play(address, testCase, protocol)) {
        const known = [previous.get(step)?.[protocol], step.expected[2]];
        step.expected[protocol] = known.find((reply) => reply && agree(reply, actual, step.leeway)) ?? actual;
      }
    }
  }
  writeFileSync(path, rewriteReplies(text, cases), 'latin1');
}

/** Every case starts with an empty server and new connections. */
async function play(address: Address, { steps }: Case, protocol: Protocol): Promise<Map<Step, string>> {
  await ask(address, 'FLUSHALL');
  const connections = new Map<string, Connection>();
  const replies = new Map<Step, string>();
  for (const step of steps) {
    try {
      const connection = connections.get(step.connection) ?? (await Connection.open(address, protocol));
      connections.set(step.connection, connection);
      await send(connection, step);
      if (step.timing === 'now') replies.set(step, describeReply((await connection.read(1))[0], step.leeway, protocol));
    } catch (error) {
      for (const connection of connections.values()) connection.close();
      throw new Error(`line ${step.line}: ${step.source}: ${(error as Error).message}`);
    }
  }
  for (const connection of connections.values()) connection.close();
  return replies;
}

async function send(connection: Connection, { args, raw, timing }: Step): Promise<void> {
  if (args.length === 0) return;
  const request = raw ? args.join('') : encodeCommand(args);
  if (timing !== 'blocks') return connection.write(request);
  // A server works through one read before it turns to another client, so the PONG proves the command has blocked.
  connection.write(encodeCommand(['PING']) + request);
  await connection.read(1);
}
