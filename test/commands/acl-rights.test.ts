import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { versionOf } from '../../conformance/diff/tester';
import { commandsFor } from '../../src/commands';
import { MODULES } from '../../src/modules';
import { hasRedis, setUpRedis } from '../support/redis';
import { command, connect, setUp } from '../support/server';

const KEYS = ['k1', 'k2', 'k3'];
const CATEGORIES = ['read', 'write', 'admin', 'dangerous'];
/** What a request needs of a key, by whether it passes with no right to it, with `%R~` and with `%W~`. */
const NEEDS = {
  'true,true,true': 'nothing',
  'false,true,true': 'either',
  'false,true,false': 'R',
  'false,false,true': 'W',
  'false,false,false': 'RW',
};

const [recorded, written] = readFileSync(join(__dirname, 'acl-rights.txt'), 'utf8')
  .split(/^# Not in Redis 7\.4.*$/m)
  .map((part) => part.split(/\r?\n/).filter((line) => line !== '' && !line.startsWith('#')));
const requestOf = (line: string) => line.split(' =>')[0];

/** Finds out from a server what each line should say. No request is run: it is queued and discarded, or a dry run. */
async function observe({ server, redis }, lines: string[]) {
  const admin = command(redis);
  for (const category of CATEGORIES) await admin(`ACL SETUSER ${category} ~* &* +@${category}`);
  const logIn = async (username: string, rules: string[]) => {
    await admin(`ACL SETUSER ${username} on >pw +@all &* ${rules.join(' ')}`);
    return connect(server, { username, password: 'pw' });
  };
  const clients = {};
  for (const key of KEYS) {
    const others = KEYS.filter((other) => other !== key).map((other) => `~${other}`);
    const grants = [[], [`%R~${key}`], [`%W~${key}`]];
    clients[key] = await Promise.all(grants.map((grant, at) => logIn(`${key}-${at}`, [...others, ...grant])));
  }
  const passes = async (client, request: string) => {
    const [, queued] = await Promise.allSettled(['MULTI', request, 'DISCARD'].map(command(client)));
    return queued.status === 'fulfilled' || !queued.reason.message.startsWith('NOPERM');
  };

  const observed = [];
  for (const request of lines.map(requestOf)) {
    const verdicts = await Promise.all(CATEGORIES.map((category) => admin(`ACL DRYRUN ${category} ${request}`)));
    const rights = CATEGORIES.filter((_, at) => verdicts[at] === 'OK').map((category) => `@${category}`);
    for (const key of KEYS.filter((each) => request.split(' ').includes(each))) {
      const outcomes = await Promise.all(clients[key].map((client) => passes(client, request)));
      rights.push(`${key}:${NEEDS[outcomes.join()]}`);
    }
    observed.push([request, '=>', ...rights].join(' '));
  }
  return observed;
}

it('lists the rights of every command, and of its keys', () => {
  const requests = [...recorded, ...written].map((line) => `${requestOf(line).toLowerCase()} `);
  const uncovered = commandsFor(MODULES).all.filter((each) => {
    if (each.subcommands.length > 0 && !each.acceptsCount(1)) return false;
    const hasKeys = each.keys.some(({ flags }) => !flags.includes('not_key'));
    const own = requests.filter((request) => request.startsWith(`${each.name.replace('|', ' ')} `));
    return !own.some((request) => !hasKeys || request.includes(' k1 '));
  });
  expect(uncovered.map(({ name }) => name)).toEqual([]);
});

it('asks of each command the rights that are listed', async () => {
  const lines = [...recorded, ...written];
  expect(await observe(await setUp({ 'enable-debug-command': 'yes' }), lines)).toEqual(lines);
}, 60_000);

it.skipIf(!hasRedis)(
  'lists what Redis 7.4 asks',
  async ({ skip }) => {
    const oracle = await setUpRedis();
    if (!(await versionOf(oracle.server)).startsWith('7.4.')) skip();
    expect(await observe(oracle, recorded)).toEqual(recorded);
  },
  60_000,
);
