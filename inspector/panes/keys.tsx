import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount, formatDuration, formatSize } from '../format';
import { Paged } from '../parts/paged';
import { Text } from '../parts/text';
import type { Api } from '../server/api';
import { type Batches, scan } from '../server/batches';
import { type Bytes, toBytes } from '../server/bytes';
import { useKeyFacts } from '../server/key-facts';
import type { Sample } from '../server/pulse';
import { useSession } from '../server/session';
import { VIEWS } from '../views';

const SHOWN_NAME_BYTES = 200;

interface Selection {
  readonly selected: Bytes | undefined;
  onSelect(name: Bytes): void;
}

/** Text without wildcards matches anywhere in a name. */
async function* matching(api: Api, pattern: string): Batches<Bytes> {
  const glob = /[*?[]/.test(pattern) ? pattern : `*${pattern}*`;
  for await (const names of scan(api, ['SCAN'], pattern ? ['MATCH', toBytes(glob)] : [])) yield names.toSorted();
}

/** The databases that hold keys, with the first and the current one even if they are empty. */
function keyCounts({ info }: Sample, current: number): [database: number, count: number][] {
  const counts = new Map([
    [0, 0],
    [current, 0],
  ]);
  for (const [field, value] of Object.entries(info)) {
    if (/^db\d+$/.test(field)) counts.set(Number(field.slice(2)), Number(/keys=(\d+)/.exec(value)?.[1]));
  }
  return [...counts].sort(([a], [b]) => a - b);
}

function stepWithArrows(event: KeyboardEvent): void {
  if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
  event.preventDefault();
  const row = (event.target as Element).closest('tr');
  const button = (event.key === 'ArrowDown' ? row?.nextElementSibling : row?.previousElementSibling)?.querySelector(
    'button',
  );
  button?.focus();
  button?.click();
}

function KeyTable({
  names,
  now,
  selected,
  onSelect,
}: Selection & { names: readonly Bytes[]; now: number }): VNode | null {
  const { value: keys, error } = useKeyFacts(names, now);
  if (error !== undefined) return <p role="alert">{error}</p>;
  if (keys === undefined) return null;
  if (keys.length === 0) return <p class="notice">No keys.</p>;
  // The list is one stop for Tab, and the arrows move within it.
  const tabStop = keys.find(({ name }) => name === selected) ?? keys[0];
  return (
    <table>
      <thead>
        <tr>
          <th scope="col">Key</th>
          <th scope="col">Type</th>
          <th scope="col">TTL</th>
          <th scope="col">Size</th>
        </tr>
      </thead>
      <tbody>
        {keys.map(({ name, type, deadline, size }) => (
          <tr key={name} aria-current={name === selected}>
            <td>
              <button
                type="button"
                tabIndex={name === tabStop.name ? 0 : -1}
                onClick={() => onSelect(name)}
                onKeyDown={stepWithArrows}
              >
                <Text bytes={name.slice(0, SHOWN_NAME_BYTES)} />
              </button>
            </td>
            <td>
              <span class="badge">{VIEWS[type]?.label ?? type}</span>
            </td>
            <td>{deadline === Infinity ? <span class="quiet">–</span> : formatDuration(deadline - now)}</td>
            <td class="quiet">{formatSize(size)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Keys({
  sample,
  onDatabase,
  ...selection
}: Selection & { sample: Sample; onDatabase(database: number): void }): VNode {
  const { api, refresh } = useSession();
  const [pattern, setPattern] = useState('');
  return (
    <section class="pane keys" aria-label="Keys">
      <header>
        <select
          aria-label="Database"
          value={api.database}
          onChange={(event) => onDatabase(Number(event.currentTarget.value))}
        >
          {keyCounts(sample, api.database).map(([database, count]) => (
            <option key={database} value={database}>{`db${database} · ${formatCount(count, 'key')}`}</option>
          ))}
        </select>
        <input
          type="search"
          aria-label="Pattern"
          placeholder="Pattern"
          spellcheck={false}
          onInput={(event) => setPattern(event.currentTarget.value)}
        />
        <button type="button" onClick={refresh}>
          Refresh
        </button>
      </header>
      <Paged key={`${api.database} ${pattern}`} source={(from) => matching(from, pattern)}>
        {(names) => <KeyTable names={names} now={sample.now} {...selection} />}
      </Paged>
    </section>
  );
}
