import type { ComponentChildren, VNode } from 'preact';
import type { Api } from '../server/api';
import { useLoaded } from '../server/session';

interface Props<T> {
  /** Called again only at a refresh. */
  load(api: Api): Promise<T>;
  children(loaded: T): ComponentChildren;
}

/** What is said of a value as a whole, above its elements or in place of them. */
export function Overview<T>({ load, children }: Props<T>): VNode {
  const { value, error } = useLoaded(load, []);
  if (error !== undefined) return <p role="alert">{error}</p>;
  return <div class="overview">{value !== undefined && children(value)}</div>;
}
