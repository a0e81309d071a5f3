import { expect, it, onTestFinished } from 'vitest';
import { Dice } from '../../conformance/diff/grammar';
import { drawScript, loadTemplates } from '../../conformance/diff/script';
import { commandsFor } from '../../src/commands';
import { Config } from '../../src/config/config';
import { INTERNAL_LINK } from '../../src/engine/client';
import { MODULES } from '../../src/modules';
import { ProtocolError, RequestParser } from '../../src/protocol/request-parser';
import { RespWriter } from '../../src/protocol/resp-writer';
import { Server } from '../../src/server/server';
import { SILENT } from '../../src/support/logger';
import { request } from '../support/raw-client';
import { scratchFolder } from '../support/server';

const INPUTS = Number(process.env.FUZZ_INPUTS ?? 100_000);
const INPUTS_PER_CLIENT = 200;
/** The fuzzer may not reach other servers, write files, or change or stop this one. */
const RULES =
  '-migrate -replicaof -slaveof -sync -psync -shutdown -debug -save -bgsave -bgrewriteaof -config -acl -pfselftest';
const EDGES = [
  '',
  '0',
  '1',
  '-1',
  '2',
  '10',
  '-0',
  'inf',
  '-inf',
  'nan',
  '1e308',
  '*',
  '+',
  '-',
  '$',
  '>',
  '(',
  '[',
  '0-0',
  '\0',
  '\xff\r\n',
];
const HUGE = [
  '2147483647',
  '4294967296',
  '9007199254740993',
  '9223372036854775807',
  '-9223372036854775808',
  '18446744073709551615',
];

/** Any command, with words from its own syntax, from a real request, and from the edges. */
function inventRequest(dice, real) {
  const { name, arity, declaration } = dice.pick(commandsFor(MODULES).all);
  const pools = [declaration.syntax.match(/[A-Z][A-Z-]+/g) ?? EDGES, real, real, EDGES, HUGE];
  const words = name.split('|');
  const count = Math.abs(arity) + (arity < 0 ? dice.below(6) : 0);
  while (words.length < count) words.push(dice.pick(dice.pick(pools)));
  return words;
}

function damageBytes(dice, text) {
  const at = dice.below(text.length);
  const inserted = dice.pick(['', '*', '$', '-', '\r', '\n', '\r\n', '"', '9', ' ', ...HUGE]);
  return text.slice(0, at) + inserted + text.slice(at + dice.below(3));
}

function nextInput(dice, real) {
  const kind = dice.below(10);
  if (kind < 3) return request(...real);
  if (kind < 5) return request(...real.with(dice.below(real.length), dice.pick(dice.pick([EDGES, HUGE]))));
  const invented = inventRequest(dice, real);
  if (kind < 8) return request(...invented);
  return damageBytes(dice, kind === 8 ? request(...invented) : `${invented.join(' ')}\r\n`);
}

it('no input crashes the parser or a handler', { timeout: 60_000 + INPUTS }, async () => {
  const bugs = new Set();
  let input = '';
  const log = { ...SILENT, error: (details) => bugs.add(`${JSON.stringify(input)}: ${details.err?.stack ?? details}`) };
  const settings = {
    port: '0',
    save: '',
    dir: scratchFolder(),
    maxmemory: '32mb',
    'proto-max-bulk-len': '1mb',
    'script-abort-threshold': '100',
  };
  const server = await Server.start({ config: new Config(Object.entries(settings)), log, seed: 1 });
  onTestFinished(() => server.close());
  const { engine, clock } = server;
  engine.access.users.edit('default', RULES.split(' '));
  const dice = new Dice(Number(process.env.FUZZ_SEED ?? 1));
  const templates = await loadTemplates();

  for (let sent = 0; sent < INPUTS && bugs.size === 0; sent += INPUTS_PER_CLIENT) {
    const parser = new RequestParser(engine.pool, { maxBulkBytes: 1 << 20, needsAuthentication: false });
    let client = engine.clients.connect({ ...INTERNAL_LINK, canWait: true }, new RespWriter(engine.pool));
    for (const { args } of drawScript(templates, INPUTS_PER_CLIENT, dice)) {
      input = nextInput(dice, args);
      const cut = dice.below(input.length + 1);
      try {
        for (const piece of [input.slice(0, cut), input.slice(cut)]) {
          parser.feed(Buffer.from(piece, 'latin1'), piece.length);
          for (let next = parser.next(); next && !client.suspended; next = parser.next())
            server.driver.submit(client, next);
          parser.retain();
        }
      } catch (error) {
        if (!(error instanceof ProtocolError)) throw error;
      }
      parser.reset();
      client.reply.release();
      engine.pauses.endTimed();
      if (!client.suspended && !client.closing && !client.inSubscribedMode && client.role === 'normal') continue;
      engine.clients.disconnect(client);
      client = engine.clients.connect({ ...INTERNAL_LINK, canWait: true }, new RespWriter(engine.pool));
    }
    engine.clients.disconnect(client);
    clock.advance(dice.below(1000));
  }
  expect([...bugs]).toEqual([]);
  expect(engine.stats.commands).toBeGreaterThan(INPUTS / 2);
});
