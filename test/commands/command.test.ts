import { describe, expect, it } from 'vitest';
import { commandsFor } from '../../src/commands';
import { parseSyntax } from '../../src/commands/command/syntax';
import { MODULES } from '../../src/modules';
import { setUp } from '../support/server';

describe('syntax', () => {
  it('parses for every command', () => {
    for (const { name, declaration } of commandsFor(MODULES).all) {
      expect(parseSyntax(declaration.syntax).length > 0, name).toBe(declaration.syntax !== '');
    }
  });

  it.each([
    ['key [key ...]', { type: 'key', multiple: true, optional: false }],
    ['a b [a b ...]', { type: 'block', multiple: true, children: [{ name: 'a' }, { name: 'b' }] }],
    ['[GET a [GET a ...]]', { token: 'GET', optional: true, multiple: true, multipleToken: true }],
    ['ID id [id ...]', { token: 'ID', multiple: true, multipleToken: false }],
    ['<NX | EX n>', { type: 'oneof', children: [{ type: 'pure-token' }, { name: 'n', token: 'EX' }] }],
  ])('reads %s as one argument', (syntax, argument) => {
    expect(parseSyntax(syntax)).toMatchObject([argument]);
  });

  it.each(['[a', 'a]', '<a | >', '[]', 'a ...'])('rejects %s', (syntax) => {
    expect(() => parseSyntax(syntax)).toThrow('Bad command syntax');
  });
});

describe('COMMAND', () => {
  it('describes as many commands as it counts', async () => {
    const { redis } = await setUp();
    expect(await redis.call('COMMAND')).toHaveLength(await redis.call('COMMAND', 'COUNT'));
    const [mset, unknown] = await redis.call('COMMAND', 'INFO', 'MSET', 'nothing');
    expect(mset.slice(0, 6)).toEqual(['mset', -3, ['write', 'denyoom'], 1, -1, 2]);
    expect(unknown).toBeNull();
  });

  it('documents costs, deprecations, and the types and key specs of arguments', async () => {
    const { redis } = await setUp();
    const toObject = (pairs) =>
      Object.fromEntries(pairs.flatMap((name, at) => (at % 2 ? [] : [[name, pairs[at + 1]]])));
    const docs = async (name) => toObject((await redis.call('COMMAND', 'DOCS', name))[1]);
    const argumentsOf = async (name) => (await docs(name)).arguments.map(toObject);
    expect(await docs('setex')).toMatchObject({
      complexity: 'O(1)',
      doc_flags: ['deprecated'],
      deprecated_since: '2.6.12',
      replaced_by: '`SET ... EX`',
    });
    expect(await docs('set')).not.toHaveProperty('doc_flags');
    expect(await docs('replconf')).toMatchObject({ doc_flags: ['syscmd'] });
    expect(await argumentsOf('setex')).toMatchObject([{ key_spec_index: 0 }, { type: 'integer' }, { type: 'string' }]);
    expect(await argumentsOf('brpoplpush')).toMatchObject([
      { key_spec_index: 0 },
      { key_spec_index: 1 },
      { type: 'double' },
    ]);
    expect((await argumentsOf('sort')).at(-1)).toMatchObject({ token: 'STORE', key_spec_index: 2 });
  });

  it('filters names and finds keys', async () => {
    const { redis } = await setUp();
    expect(await redis.call('COMMAND', 'LIST', 'FILTERBY', 'PATTERN', 'CONFIG|G*')).toEqual(['config|get']);
    expect(await redis.call('COMMAND', 'GETKEYS', 'MSET', 'a', 1, 'b', 2)).toEqual(['a', 'b']);
    expect(await redis.call('COMMAND', 'GETKEYSANDFLAGS', 'SET', 'a', 1)).toEqual([['a', ['OW', 'update']]]);
  });
});

it('keeps docs/commands.md current (update it with vitest -u)', async () => {
  const commands = commandsFor(MODULES)
    .all.filter((command) => command.subcommands.length === 0 || command.acceptsCount(1))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const row = ({ name, declaration: { syntax, summary } }) => {
    const usage = `${name.replace('|', ' ').toUpperCase()} ${syntax}`.trim();
    return `| \`${usage.replaceAll('|', '\\|')}\` | ${summary} |\n`;
  };
  const tables = [...new Set(commands.map(({ group }) => group))].sort().map((group) => {
    const rows = commands.filter((command) => command.group === group).map(row);
    return `## ${group}\n\n| Command | What it does |\n|---|---|\n${rows.join('')}`;
  });
  const introduction =
    '# Commands\n\nEvery command that Respite has, generated from the declarations in `src/commands/`.\n' +
    '`[a]` is optional, `<a | b>` is a required choice, and `a [a ...]` repeats.\n';
  await expect([introduction, ...tables].join('\n')).toMatchFileSnapshot('../../docs/commands.md');
});
