import { basename, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { checkCase, listCaseFiles, readCases } from '../../conformance/replay';
import { startServer } from '../support/server';

// A server for each case, so that one that fails halfway can't leave a setting behind for the rest.
let server: Awaited<ReturnType<typeof startServer>>;
beforeEach(async () => {
  server = await startServer({ 'enable-debug-command': 'yes' });
});
afterEach(() => server.close());

for (const file of listCaseFiles(join(__dirname, '../../conformance/cases'))) {
  describe(basename(file), () => {
    for (const testCase of readCases(file)) {
      it.each(testCase.protocols)(`${testCase.name} (RESP%i)`, async (protocol) => {
        const mismatches = await checkCase({ host: '127.0.0.1', port: server.port }, testCase, protocol);
        expect(mismatches.join('\n')).toBe('');
      });
    }
  });
}
