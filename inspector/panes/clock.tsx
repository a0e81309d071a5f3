import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatTime } from '../format';
import { DurationForm } from '../parts/duration-form';
import { useAction, useSession } from '../server/session';

export function Clock({ now, isFrozen }: { now: number; isFrozen: boolean }): VNode {
  const { api } = useSession();
  const [act, error] = useAction();
  const [canMove, setCanMove] = useState<boolean>();
  useEffect(() => {
    api.read('DEBUG', 'HELP').then(
      () => setCanMove(true),
      () => setCanMove(false),
    );
  }, []);

  return (
    <section class="clock" aria-label="Clock">
      {error && <span role="alert">{error}</span>}
      {isFrozen && <span class="badge">frozen</span>}
      <time>
        <span class="quiet">{new Date(now).toLocaleDateString([], { dateStyle: 'medium' })}</span> {formatTime(now)}
      </time>
      {canMove && (
        <>
          <button type="button" onClick={() => act('DEBUG', 'CLOCK', isFrozen ? 'RESUME' : 'FREEZE')}>
            {isFrozen ? 'Resume' : 'Freeze'}
          </button>
          <DurationForm
            label="Time to advance"
            action="Advance"
            initial="1m"
            onSubmit={(milliseconds) => act('DEBUG', 'CLOCK', 'ADVANCE', milliseconds)}
          />
        </>
      )}
      {canMove === false && <small class="quiet">Moving it needs enable-debug-command and the full token.</small>}
    </section>
  );
}
