import type { KnownFailure } from './verdict';

/** Every test of the listed units that Respite is known not to pass, and why. */
export const KNOWN_FAILURES: KnownFailure[] = [];
