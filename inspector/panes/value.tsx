import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatDuration, formatSize } from '../format';
import { DurationForm } from '../parts/duration-form';
import { Excerpt } from '../parts/text';
import type { Bytes } from '../server/bytes';
import { type KeyFacts, useKeyFacts } from '../server/key-facts';
import { useAction, useLoaded } from '../server/session';
import { VIEWS } from '../views';

function Details({ facts: { name, type, size, deadline }, now }: { facts: KeyFacts; now: number }): VNode {
  const view = VIEWS[type];
  const [act, error] = useAction();
  const [isConfirming, setConfirming] = useState(false);
  const { value: measure } = useLoaded(async (api) => view?.measure?.(api, name), []);
  const expires = deadline !== Infinity;
  const summary = [measure, `${formatSize(size)}`, expires ? `expires in ${formatDuration(deadline - now)}` : 'no TTL'];

  return (
    <>
      <header>
        <div class="heading">
          <h2>
            <Excerpt bytes={name} />
          </h2>
          <span class="badge">{view?.label ?? type}</span>{' '}
          <span class="quiet">{summary.filter(Boolean).join(' · ')}</span>
        </div>
        <div class="actions">
          <DurationForm
            label="New TTL"
            action="Set TTL"
            onSubmit={(milliseconds) => act('PEXPIRE', name, milliseconds)}
          />
          {expires && (
            <button type="button" onClick={() => act('PERSIST', name)}>
              Persist
            </button>
          )}
          <button
            type="button"
            class="danger"
            onClick={() => (isConfirming ? act('UNLINK', name) : setConfirming(true))}
            onBlur={() => setConfirming(false)}
          >
            {isConfirming ? 'Really delete' : 'Delete'}
          </button>
        </div>
      </header>
      {error && <p role="alert">{error}</p>}
      {view ? <view.Body name={name} /> : <p class="notice">This type has no view. Read it with a command, below.</p>}
    </>
  );
}

function Selected({ name, now }: { name: Bytes; now: number }): VNode | null {
  const { value, error } = useKeyFacts([name], now);
  if (error !== undefined) return <p role="alert">{error}</p>;
  if (value === undefined) return null;
  const [facts] = value;
  return facts ? <Details key={facts.type} facts={facts} now={now} /> : <p class="notice">This key is gone.</p>;
}

export function Value({ name, now }: { name: Bytes | undefined; now: number }): VNode {
  return (
    <section class="pane value" aria-label="Value">
      {name === undefined ? <p class="notice">Choose a key to see its value.</p> : <Selected name={name} now={now} />}
    </section>
  );
}
