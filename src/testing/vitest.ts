import type { EmbeddedServer } from '../embed/embedded-server';
import { startTestFile } from './test-file';

interface TestContext {
  onTestFinished(hook: () => Promise<void>): void;
}

export async function setUpVitest(
  beforeEach: (hook: (context: TestContext) => Promise<void>) => void,
): Promise<EmbeddedServer> {
  const { server, isolation } = await startTestFile();
  beforeEach(({ onTestFinished }) => {
    // These run after every `afterEach` and in reverse, so this one follows all of the test's own clean-up.
    onTestFinished(() => isolation.endTest());
    return isolation.beginTest();
  });
  return server;
}
