import { useEffect, useState } from 'preact/hooks';
import type { Reply } from './api';
import type { Bytes } from './bytes';
import { type Time, toMilliseconds } from './pulse';
import { type Loaded, useLoaded } from './session';

export interface KeyFacts {
  readonly name: Bytes;
  readonly type: string;
  readonly size: number;
  /** By the server's clock, or Infinity. */
  readonly deadline: number;
}

/** Describes those of the keys that exist. One whose time seems up is asked about again: it may have been given more. */
export function useKeyFacts(names: readonly Bytes[], now: number): Loaded<KeyFacts[]> {
  const [checkedAt, setCheckedAt] = useState(0);
  const facts = useLoaded(
    async (api) => {
      const questions = names.flatMap((name) => [
        ['TYPE', name],
        ['PTTL', name],
        ['MEMORY', 'USAGE', name],
      ]);
      const [time, ...answers] = await api.readAll<[Time, ...Reply[]]>([['TIME'], ...questions]);
      const describe = (name: Bytes, index: number): KeyFacts => {
        const [type, ttl, size] = answers.slice(3 * index, 3 * index + 3);
        const deadline = ttl === -1 ? Infinity : toMilliseconds(time) + Number(ttl);
        return { name, type: String(type), size: Number(size), deadline };
      };
      return names.map(describe).filter(({ type }) => type !== 'none');
    },
    [JSON.stringify(names), checkedAt],
  );
  const isAnyDue = facts.value?.some(({ deadline }) => deadline < now);
  useEffect(() => {
    if (isAnyDue) setCheckedAt(now);
  }, [isAnyDue, now]);
  return facts;
}
