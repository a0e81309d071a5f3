import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatTime, messageOf } from '../format';
import type { Api } from '../server/api';
import { CommandBox } from './command-box';

const KEPT_LINES = 200;
const KEPT_CHARACTERS = 500;
const DRAW_INTERVAL_MS = 100;
const MONITOR_LINE = /^([\d.]+) \[(\d+) (.*?)\] "(.*?)"(.*)/;

interface Line {
  readonly id: number;
  readonly text: string;
}

/** The latest of MONITOR's lines, newest first. However fast they come, they are drawn only a few times a second. */
function useMonitor(api: Api, isOn: boolean, onEnd: (reason: string) => void): [lines: Line[], isLive: boolean] {
  const [lines, setLines] = useState<Line[]>([]);
  const [isLive, setLive] = useState(false);
  useEffect(() => {
    if (!isOn) return undefined;
    const controller = new AbortController();
    let latest = lines;
    const follow = async (): Promise<string> => {
      for await (const batch of api.monitor(controller.signal)) {
        setLive(true);
        if (batch.length === 0) continue;
        const firstId = (latest[0]?.id ?? 0) + 1;
        const added = batch
          .slice(-KEPT_LINES)
          .map((text, index) => ({ id: firstId + index, text: text.slice(0, KEPT_CHARACTERS) }));
        latest = [...added.reverse(), ...latest].slice(0, KEPT_LINES);
      }
      return 'The server ended the stream.';
    };
    follow()
      .catch(messageOf)
      .then((reason) => controller.signal.aborted || onEnd(reason));
    const timer = setInterval(() => setLines(latest), DRAW_INTERVAL_MS);
    return () => {
      controller.abort();
      clearInterval(timer);
      setLive(false);
    };
  }, [api, isOn]);
  return [lines, isLive];
}

function Arrival({ text }: { text: string }): VNode {
  const [, seconds, database, source, name, rest] = MONITOR_LINE.exec(text) ?? [];
  return (
    <li title={source}>
      <span class="quiet">
        {formatTime(1000 * Number(seconds))} db{database}
      </span>{' '}
      <b>{name}</b>
      {rest}
    </li>
  );
}

export function Commands({ api, onDatabase }: { api: Api; onDatabase(database: number): void }): VNode {
  const [pause, setPause] = useState<{ reason?: string }>();
  const [lines, isLive] = useMonitor(api, pause === undefined, (reason) => setPause({ reason }));
  return (
    <section class="pane commands" aria-label="Commands">
      <header>
        <h2>Commands</h2>
        <span class="quiet heading" role="status">
          {isLive ? 'Live, newest first' : pause && (pause.reason ?? 'Paused')}
        </span>
        <button type="button" onClick={() => setPause(pause ? undefined : {})}>
          {pause ? 'Watch' : 'Pause'}
        </button>
      </header>
      <ol class="page" aria-label="Arrivals">
        {lines.map(({ id, text }) => (
          <Arrival key={id} text={text} />
        ))}
      </ol>
      <CommandBox onDatabase={onDatabase} />
    </section>
  );
}
