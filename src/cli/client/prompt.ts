import { createInterface } from 'node:readline';
import { messageOf } from '../../support/errors';
import { complete } from './command-help';
import { HISTORY_LINES, History } from './history';
import type { Session } from './session';

/** Talks with someone at a terminal, and outlasts the server. */
export async function runPrompt(session: Session): Promise<void> {
  const { connection } = session;
  const report = (error: unknown): void => console.error(`Error: ${messageOf(error)}`);
  await connection.open().catch(report);
  const history = new History();
  const lines = createInterface({
    input: process.stdin,
    output: process.stdout,
    terminal: true,
    completer: complete,
    history: history.load(),
    historySize: HISTORY_LINES,
  });
  let state: 'asking' | 'running' | 'interrupted' = 'asking';
  let isClosed = false;
  const ask = (): void => {
    state = 'asking';
    lines.setPrompt(`${connection.description}> `);
    if (!isClosed) lines.prompt();
  };
  lines.on('close', () => {
    isClosed = true;
  });
  lines.on('SIGINT', () => {
    if (state === 'asking') return lines.close();
    // Hanging up is the only way out of a blocked command or MONITOR.
    state = 'interrupted';
    connection.close();
  });
  const carryOn = async (error?: unknown): Promise<boolean> => {
    if (state === 'interrupted') await connection.open().catch(report);
    else if (error !== undefined) report(error);
    return true;
  };
  ask();
  for await (const line of lines) {
    history.add(line);
    state = 'running';
    if (!(await session.runLine(line).then((goesOn) => goesOn && carryOn(), carryOn))) break;
    ask();
  }
  lines.close();
}
