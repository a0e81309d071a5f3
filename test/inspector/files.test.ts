import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDuration, formatSize } from '../../inspector/format';
import { toBytes, toPieces } from '../../inspector/server/bytes';
import { inspectorFile } from '../../src/server/http/inspector.lazy';

test('the page and all that it names are served, in at most 100 KB', () => {
  const page = inspectorFile('/ui');
  expect(page.type).toBe('text/html; charset=utf-8');
  const files = [...String(page.body).matchAll(/(?:href|src)="(.*?)"/g)].map(([, path]) => inspectorFile(path));
  expect(files.map(({ type }) => type.split(';')[0])).toEqual(['image/svg+xml', 'text/css', 'text/javascript']);
  expect([page, ...files].reduce((sum, { body }) => sum + Buffer.byteLength(body), 0)).toBeLessThanOrEqual(100_000);
});

test.each(['/ui/other.js', '/ui/../cli.js', '/ui/constructor', '/uimain.js'])('%s is no file', (path) => {
  expect(inspectorFile(path)).toBeUndefined();
});

test('text is shown as it is, and anything invisible as escapes', () => {
  const shown = toPieces(`${toBytes('é日\u202e')}\xff\n\\n`).map(({ text }) => text);
  expect(shown).toEqual(['é日', '\\xe2\\x80\\xae\\xff\\n', '\\n']);
});

test('what is shown gives back every byte', () => {
  const bytesOf = ({ text, isEscape }) =>
    isEscape ? JSON.parse(`"${text.replaceAll('\\x', '\\u00')}"`) : toBytes(text);
  const anyBytes = fc.oneof(
    fc.string({ unit: 'binary' }).map(toBytes),
    fc.uint8Array().map((bytes) => String.fromCharCode(...bytes)),
  );
  fc.assert(
    fc.property(anyBytes, (bytes) => toPieces(bytes).map(bytesOf).join('') === bytes),
    { seed: 1 },
  );
});

test('times and sizes are shown in their largest units', () => {
  expect([-5, 59_000, 3_600_000, 90_061_000].map(formatDuration)).toEqual(['0s', '59s', '1h 0m', '1d 1h']);
  expect([0, 1023, 1536, 2 ** 30].map(formatSize)).toEqual(['0 B', '1023 B', '1.5 KB', '1.0 GB']);
});
