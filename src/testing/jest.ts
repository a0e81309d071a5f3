import { currentTestFile, startTestFile } from './test-file';

type Hook = () => Promise<void> | void;
type JestGlobals = Record<'beforeAll' | 'beforeEach' | 'afterEach', (hook: Hook) => void>;

interface CircusState {
  readonly rootDescribeBlock?: { readonly hooks: { readonly fn: Hook }[] };
}

/** Jest strips a finished file's `Date` of its methods if it was ever faked, but the server reads it until it closes. */
export async function startJestFile(): Promise<void> {
  Object.defineProperty(Date, Symbol.for('$$jest-protect-from-deletion'), { value: [], configurable: true });
  await startTestFile();
}

export function addJestHooks({ beforeAll, beforeEach, afterEach }: JestGlobals): void {
  const { isolation } = currentTestFile();
  // Jest runs `afterEach` even for a test that a failed `beforeAll` kept from its `beforeEach`.
  let begun = 0;
  const endTest: Hook = async () => {
    if (begun === 0) return;
    begun--;
    await isolation.endTest();
  };
  beforeAll(() => runLast(endTest));
  beforeEach(() => {
    begun++;
    return isolation.beginTest();
  });
  afterEach(endTest);
}

/**
 * Jest runs a file's top-level hooks in the order they were added, which would put the reset before the file's own
 * `afterEach`. It has no public way to change that. If its state isn't where it is looked for, the order stays.
 */
function runLast(hook: Hook): void {
  const key = Object.getOwnPropertySymbols(globalThis).find(({ description }) => description === 'JEST_STATE_SYMBOL');
  const state: CircusState | undefined = key && Reflect.get(globalThis, key);
  const hooks = state?.rootDescribeBlock?.hooks ?? [];
  const index = hooks.findIndex(({ fn }) => fn === hook);
  if (index >= 0) hooks.push(...hooks.splice(index, 1));
}
