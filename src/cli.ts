#!/usr/bin/env node
import { parseArguments } from './cli/arguments';
import { check } from './cli/check';
import { helpText, versionText } from './cli/help';
import { serve } from './cli/serve';
import { Config } from './config/config';

async function main(args: readonly string[]): Promise<void> {
  if (args[0] === 'check') {
    if (args.length !== 2) throw new Error('usage: respite check FILE');
    console.log(check(args[1]));
    return;
  }
  const invocation = parseArguments(args);
  if (invocation.action === 'serve') await serve(new Config(invocation.settings));
  else console.log(invocation.action === 'help' ? helpText() : versionText());
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(`respite: ${error.message}`);
  process.exitCode = 1;
});
