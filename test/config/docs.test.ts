import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DECLARATIONS } from '../../src/config/catalog';

const PAGE = join(__dirname, '../../docs/configuration.md');
const MARKER = '<!-- The rest is generated from src/config/settings. To refresh it: npm test -- -u -->';
const CHANGES = { immutable: 'no', protected: 'protected' };

const code = (text) => `\`${text || '""'}\``;
const inState = (state) => Object.entries(DECLARATIONS).filter(([, setting]) => setting.state === state);
const label = (name, { alias }) => (alias ? `${code(name)} (${code(alias)})` : code(name));
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
const row = ([name, setting]) => [label(name, setting), code(setting.defaultText), setting.summary];

function wrap(text) {
  return text.replace(/(.{1,118})(?: |$)/g, '$1\n').trimEnd();
}

function reference() {
  const live = inState('live').map((entry) => [...row(entry), CHANGES[entry[1].access] ?? 'yes']);
  const inert = inState('inert').map(([name, setting]) => label(name, setting));
  return `
## Live settings

${table(['Setting', 'Default', 'Meaning', 'CONFIG SET'], live)}

## Unsupported settings

${table(['Setting', 'Only value', 'Meaning in Redis'], inState('unsupported').map(row))}

## Inert settings

${wrap(`${inert.sort().join(', ')}.`)}
`;
}

test('the configuration page lists every setting as declared', async () => {
  const [prose] = readFileSync(PAGE, 'utf8').split(MARKER);
  await expect(`${prose}${MARKER}\n${reference()}`).toMatchFileSnapshot(PAGE);
});
