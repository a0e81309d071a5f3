#!/usr/bin/env node

/** Each way of running loads only the libraries it needs. */
async function main(args: readonly string[]): Promise<number> {
  const [first, ...rest] = args;
  if (first === 'run') return (await import('./cli/run')).run(rest);
  if (first === 'cli') return (await import('./cli/client')).client(rest);
  if (first === 'check') return (await import('./cli/check')).check(rest);
  if (first === 'help' && rest.length > 0) return (await import('./cli/usage')).printUsage(rest[0]);
  return (await import('./cli/serve')).serve(first === 'help' ? ['--help'] : args);
}

main(process.argv.slice(2)).then(
  (status) => {
    process.exitCode = status;
  },
  (error: Error) => {
    console.error(`respite: ${error.message}`);
    process.exitCode = 1;
  },
);
