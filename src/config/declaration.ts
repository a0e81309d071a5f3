import type { Kind } from './kinds';

type State = 'live' | 'inert' | 'unsupported';

interface Traits {
  /** An older name that works everywhere the setting's own does. */
  readonly alias?: string;
  /** Without this, CONFIG SET may change the setting. A protected one needs `enable-protected-configs`. */
  readonly access?: 'immutable' | 'protected';
  /** The value is a secret, to be kept out of logs and messages. */
  readonly sensitive?: boolean;
  /** CONFIG GET shows the setting only when asked for it by name, never for a pattern. */
  readonly hidden?: boolean;
  /** It names a file, which is read again even when it is set to the value it had. */
  readonly reloads?: boolean;
}

export interface Declaration<T = unknown> extends Traits {
  readonly state: State;
  readonly kind: Kind<T>;
  readonly defaultText: string;
  readonly summary: string;
}

type Declare = <T>(kind: Kind<T>, defaultText: string, summary: string, traits?: Traits) => Declaration<T>;

function declarer(state: State): Declare {
  return (kind, defaultText, summary, traits) => ({ state, kind, defaultText, summary, ...traits });
}

/** The server acts on the setting. */
export const live = declarer('live');
/** The setting is checked, stored and reported, and does nothing. For tuning that no client depends on. */
export const inert = declarer('inert');
/** Only the default is accepted. For whatever protects data or access, or turns on a feature we lack. */
export const unsupported = declarer('unsupported');

export const IMMUTABLE: Traits = { access: 'immutable' };
export const PROTECTED: Traits = { access: 'protected' };
export const SENSITIVE: Traits = { sensitive: true };
export const HIDDEN: Traits = { hidden: true };
export const RELOADS: Traits = { reloads: true };
