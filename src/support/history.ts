import type { Release, ReleaseName } from './release';

/** The names, of settings or of a report's fields, that each release added. Any other name is in every release. */
export type History = Readonly<Partial<Record<ReleaseName, readonly string[]>>>;

export function isKnownTo(release: Release, history: History, name: string): boolean {
  if (!release.isPinned) return true;
  return Object.entries(history).every(([since, names]) => release.has(since) || !names.includes(name));
}

/** The names and values of the fields that the release has, in their order. */
export function fieldsKnownTo<T>(release: Release, history: History, fields: Record<string, T>): [string, T][] {
  return Object.entries(fields).filter(([name]) => isKnownTo(release, history, name));
}
