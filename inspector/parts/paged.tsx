import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Api } from '../server/api';
import type { Batches } from '../server/batches';
import { useLoaded, useSession } from '../server/session';

interface Props<T> {
  /** Called again only at a refresh. To page through something else, give the component another `key`. */
  source(api: Api): Batches<T>;
  readonly size?: number;
  children(items: readonly T[]): ComponentChildren;
}

/** Shows a source a page at a time. A cursor can't go back, so what has been read is kept. */
export function Paged<T>({ source, size = 50, children }: Props<T>): VNode {
  const session = useSession();
  const [wanted, setWanted] = useState(0);
  const reading = useMemo(() => ({ batches: source(session.api), items: [] as T[] }), [session]);
  const { value: page, error } = useLoaded(
    async (_api, signal) => {
      const { batches, items } = reading;
      while (items.length <= (wanted + 1) * size && !signal.aborted) {
        const batch = await batches.next();
        if (batch.done) break;
        for (const item of batch.value) items.push(item);
      }
      const last = Math.max(0, Math.ceil(items.length / size) - 1);
      const number = Math.min(wanted, last);
      return { number, isLast: number === last, items: items.slice(number * size, (number + 1) * size) };
    },
    [wanted],
  );

  if (error !== undefined) return <p role="alert">{error}</p>;
  if (page === undefined) return <p class="notice late">Reading…</p>;
  const { number, isLast, items } = page;
  // A disabled button would drop the keyboard's focus.
  const turn = (label: string, to: number, isAtEnd: boolean): VNode => (
    <button type="button" aria-disabled={isAtEnd} onClick={() => isAtEnd || setWanted(to)}>
      {label}
    </button>
  );
  return (
    <>
      <div class="page" key={number}>
        {children(items)}
      </div>
      {(number > 0 || !isLast) && (
        <div class="pager">
          {turn('Previous', number - 1, number === 0)}
          <span class="quiet" aria-live="polite">
            Page {number + 1}
          </span>
          {turn('Next', number + 1, isLast)}
        </div>
      )}
    </>
  );
}
