import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { Activity } from './panes/activity';
import { Clock } from './panes/clock';
import { Commands } from './panes/commands';
import { Keys } from './panes/keys';
import { Value } from './panes/value';
import type { Api } from './server/api';
import type { Bytes } from './server/bytes';
import { usePulse } from './server/pulse';
import { type Session, SessionContext } from './server/session';

export function App({ api }: { api: Api }): VNode {
  const [database, setDatabase] = useState(0);
  const [selected, setSelected] = useState<Bytes>();
  const [revision, setRevision] = useState(0);
  const { samples, error } = usePulse(api, revision);
  const session = useMemo<Session>(
    () => ({ api: api.inDatabase(database), revision, refresh: () => setRevision((last) => last + 1) }),
    [api, database, revision],
  );
  const latest = samples.at(-1);
  const changeDatabase = (number: number): void => {
    setDatabase(number);
    setSelected(undefined);
  };

  return (
    <SessionContext.Provider value={session}>
      <header class="masthead">
        <h1>Respite</h1>
        <span class="quiet">{latest && `port ${latest.info.tcp_port} · as Redis ${latest.info.redis_version}`}</span>
        {error && <span role="alert">{error}</span>}
        {latest && <Clock now={latest.now} isFrozen={latest.isFrozen} />}
      </header>
      {latest && (
        <main>
          <Activity samples={samples} />
          <Keys sample={latest} selected={selected} onSelect={setSelected} onDatabase={changeDatabase} />
          <Value key={selected} name={selected} now={latest.now} />
          <Commands api={api} onDatabase={changeDatabase} />
        </main>
      )}
    </SessionContext.Provider>
  );
}
