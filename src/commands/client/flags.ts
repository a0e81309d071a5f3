import type { Flag } from '../../engine/command';

export const FLAGS: readonly Flag[] = ['noscript', 'loading', 'stale'];
