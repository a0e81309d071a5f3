import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../format';
import type { Api } from './api';
import type { Bytes } from './bytes';

const INTERVAL_MS = 1000;
export const HISTORY_MS = 3 * 60_000;

export interface Sample {
  /** By the browser's steady clock, since the server's can stop or jump. */
  readonly takenAt: number;
  /** By the server's clock. */
  readonly now: number;
  readonly isFrozen: boolean;
  readonly info: Readonly<Record<string, string>>;
}

export type Time = [seconds: Bytes, microseconds: Bytes];

export const toMilliseconds = ([seconds, microseconds]: Time): number =>
  Number(seconds) * 1000 + Math.floor(Number(microseconds) / 1000);

async function takeSample(api: Api): Promise<Sample> {
  const [earlier, info] = await api.readAll<[Time, Bytes]>([['TIME'], ['INFO']]);
  const takenAt = performance.now();
  // No command says whether the clock is frozen, but a running one differs between two requests.
  const time = await api.read<Time>('TIME');
  return {
    takenAt,
    now: toMilliseconds(time),
    isFrozen: String(time) === String(earlier),
    info: Object.fromEntries(Array.from(info.matchAll(/^(\w+):(.*)$/gm), ([, name, value]) => [name, value])),
  };
}

/** The server's time and INFO over the last minutes, sampled each second and at each revision. */
export function usePulse(api: Api, revision: number): { samples: readonly Sample[]; error?: string } {
  const [samples, setSamples] = useState<readonly Sample[]>([]);
  const [error, setError] = useState<string>();
  useEffect(() => {
    let isStopped = false;
    let timer: number | undefined;
    const beat = async (): Promise<void> => {
      try {
        const sample = await takeSample(api);
        if (isStopped) return;
        setSamples((older) => [...older.filter(({ takenAt }) => takenAt > sample.takenAt - HISTORY_MS), sample]);
        setError(undefined);
      } catch (failure) {
        setError(messageOf(failure));
      }
      if (!isStopped) timer = setTimeout(beat, INTERVAL_MS);
    };
    beat();
    return () => {
      isStopped = true;
      clearTimeout(timer);
    };
  }, [api, revision]);
  return { samples, error };
}
