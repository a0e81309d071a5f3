import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import { messageOf } from '../format';
import type { Api, Command } from './api';

export interface Session {
  readonly api: Api;
  /** Goes up whenever what the page shows should be read again. */
  readonly revision: number;
  refresh(): void;
}

export interface Loaded<T> {
  readonly value?: T;
  readonly error?: string;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (session === undefined) throw new Error('There is no session.');
  return session;
}

/** Loads again when the inputs change or the page is refreshed. The last value stays meanwhile, so nothing flickers. */
export function useLoaded<T>(load: (api: Api, signal: AbortSignal) => Promise<T>, inputs: unknown[]): Loaded<T> {
  const session = useSession();
  const [loaded, setLoaded] = useState<Loaded<T>>({});
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    load(session.api, signal).then(
      (value) => signal.aborted || setLoaded({ value }),
      (error) => signal.aborted || setLoaded({ error: messageOf(error) }),
    );
    return () => controller.abort();
  }, [session, ...inputs]);
  return loaded;
}

/** For a control that changes something: gives a way to run its command, and the last refusal. */
export function useAction(): [act: (...command: Command) => void, error: string | undefined] {
  const { api, refresh } = useSession();
  const [error, setError] = useState<string>();
  const act = (...command: Command): void => {
    setError(undefined);
    api.run(command).then(refresh, (refusal) => setError(messageOf(refusal)));
  };
  return [act, error];
}
