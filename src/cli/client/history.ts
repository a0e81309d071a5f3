import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { splitWords } from '../../support/split-words';

export const HISTORY_LINES = 1000;
const OWNER_ONLY = { mode: 0o600 };

/** These are sought anywhere in a line, so that a mistyped command or a pasted prompt gives nothing away either. */
const NEAR_A_PASSWORD = /^(auth2?|setuser|requirepass|masterauth|masteruser|tls-.*-pass|.*auth-pass|sentinel-pass)$/i;

/** The lines typed at the prompt, kept from one run to the next. A file that can't be used means no history. */
export class History {
  constructor(private readonly path = process.env.RESPITE_HISTFILE ?? join(homedir(), '.respite_history')) {}

  /** Newest first, as readline wants them. */
  load(): string[] {
    try {
      const lines = readFileSync(this.path, 'utf8').split('\n').filter(Boolean);
      const kept = lines.slice(-HISTORY_LINES);
      if (kept.length < lines.length) writeFileSync(this.path, `${kept.join('\n')}\n`, OWNER_ONLY);
      return kept.reverse();
    } catch {
      return [];
    }
  }

  add(line: string): void {
    const command = splitWords(line);
    // A line that can't be split can't be shown to be harmless.
    if (!command?.length || command.some((argument) => NEAR_A_PASSWORD.test(argument))) return;
    try {
      appendFileSync(this.path, `${line}\n`, OWNER_ONLY);
    } catch {
      // The prompt works as well without it.
    }
  }
}
