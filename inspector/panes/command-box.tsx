import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { splitWords } from '../../src/support/split-words';
import { formatCount, messageOf } from '../format';
import { Excerpt } from '../parts/text';
import type { Reply } from '../server/api';
import { toBytes } from '../server/bytes';
import { useSession } from '../server/session';

const SHOWN_ITEMS = 200;

function Answer({ reply }: { reply: Reply }): VNode {
  if (typeof reply === 'string') return <Excerpt bytes={reply} />;
  if (reply === null) return <i class="quiet">nil</i>;
  if (!Array.isArray(reply)) return <span class="json-integer">{String(reply)}</span>;
  if (reply.length === 0) return <i class="quiet">empty array</i>;
  return (
    <ol>
      {reply.slice(0, SHOWN_ITEMS).map((item) => (
        <li>
          <Answer reply={item} />
        </li>
      ))}
      {reply.length > SHOWN_ITEMS && <li class="quiet">… {formatCount(reply.length - SHOWN_ITEMS, 'more item')}</li>}
    </ol>
  );
}

/** Runs a line, quoted as for redis-cli. The arrows recall earlier ones. */
export function CommandBox({ onDatabase }: { onDatabase(database: number): void }): VNode {
  const { api, refresh } = useSession();
  const [line, setLine] = useState('');
  const [answer, setAnswer] = useState<VNode>();
  const past = useRef({ lines: [] as string[], at: 0 }).current;
  const running = useRef<AbortController | undefined>(undefined);

  const run = async (signal: AbortSignal): Promise<Reply> => {
    const words = splitWords(toBytes(line));
    if (words === undefined) throw new Error('The quotes are unbalanced.');
    if (words.length !== 2 || words[0].toUpperCase() !== 'SELECT') return api.run(words, signal);
    // A request keeps no state, so the page has to remember the database.
    if (!/^\d+$/.test(words[1])) throw new Error('A database is a number.');
    await api.inDatabase(Number(words[1])).read('PING');
    onDatabase(Number(words[1]));
    return 'OK';
  };

  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (line.trim() === '') return;
    running.current?.abort();
    running.current = new AbortController();
    const { signal } = running.current;
    past.at = past.lines.push(line);
    setLine('');
    setAnswer(<span class="quiet late">Waiting…</span>);
    const outcome = await run(signal).then(
      (reply) => <Answer reply={reply} />,
      (error) => <span role="alert">{messageOf(error)}</span>,
    );
    if (signal.aborted) return;
    setAnswer(outcome);
    refresh();
  };

  const recall = (event: KeyboardEvent): void => {
    if (event.key !== 'ArrowUp' && event.key !== 'ArrowDown') return;
    event.preventDefault();
    past.at = event.key === 'ArrowUp' ? Math.max(0, past.at - 1) : Math.min(past.lines.length, past.at + 1);
    setLine(past.lines[past.at] ?? '');
  };

  return (
    <form class="command-box" onSubmit={submit}>
      {answer && <div class="asked quiet">› {past.lines.at(-1)}</div>}
      <output aria-label="Reply">{answer}</output>
      <div class="joined">
        <input
          aria-label="Command"
          placeholder={`Run a command in db${api.database}`}
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          value={line}
          onInput={(event) => setLine(event.currentTarget.value)}
          onKeyDown={recall}
        />
        <button type="submit">Run</button>
      </div>
    </form>
  );
}
