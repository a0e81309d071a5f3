import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { codeOf } from '../../support/errors';
import { printUsage } from '../usage';
import { Connection } from './connection';
import { type Options, parseOptions, targetOf } from './options';
import { runPrompt } from './prompt';
import { Session } from './session';

/** `respite cli`: runs the command that follows the options, or else each line of input. Gives the exit status. */
export async function client(args: readonly string[], { isDropIn = false } = {}): Promise<number> {
  const { options, operands } = parseOptions(args);
  if (options.help) return printUsage('cli');
  const command = await commandOf(options, operands);
  const connection = new Connection(targetOf(options));
  const session = new Session(connection, options.raw ?? !(options['no-raw'] ?? process.stdout.isTTY));
  process.stdout.on('error', (error) => {
    // The reader has had enough, as `head` does.
    if (codeOf(error) === 'EPIPE') process.exit();
    throw error;
  });
  try {
    if (options.scan) await session.scan(options.pattern, options.count);
    else if (command.length > 0) await session.run(command);
    else if (!process.stdin.isTTY) await runPipedLines(session);
    else return await runPrompt(session).then(() => 0);
    // Health checks rely on redis-cli's 0 after an error such as NOAUTH.
    return session.hasFailed && (!isDropIn || options['fail-on-error']) ? 1 : 0;
  } finally {
    connection.close();
  }
}

async function commandOf(options: Options, operands: readonly string[]): Promise<string[]> {
  const last = options.stdin ? [(await buffer(process.stdin)).toString('latin1')] : [];
  if (options.eval === undefined) return [...operands, ...last];
  const comma = operands.includes(',') ? operands.indexOf(',') : operands.length;
  return ['EVAL', readFileSync(options.eval, 'latin1'), String(comma), ...operands.toSpliced(comma, 1), ...last];
}

/** Stops at a line that can't be delivered, since later lines may depend on it. */
async function runPipedLines(session: Session): Promise<void> {
  await session.connection.open();
  try {
    for await (const line of createInterface({ input: process.stdin })) {
      if (!(await session.runLine(line))) break;
    }
  } finally {
    process.stdin.destroy();
  }
}
