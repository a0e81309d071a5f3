/** The releases that a server can be pinned to, oldest first, each with the version that it reports. */
const VERSIONS = {
  '6.2': '6.2.6',
  '7.0': '7.0.15',
  '7.2': '7.2.11',
  '7.4': '7.4.1',
  '8.0': '8.0.0',
  '8.2': '8.2.0',
  '8.4': '8.4.0',
  '8.6': '8.6.2',
  '8.8': '8.8.0',
} as const;

export type ReleaseName = keyof typeof VERSIONS;
export const RELEASE_NAMES = Object.keys(VERSIONS) as ReleaseName[];

/** A number that orders versions by their first two parts. */
export function rankOf(version: string): number {
  const [major, minor] = version.split('.');
  return Number(major) * 100 + Number(minor);
}

/** The Redis release that a server answers as. Clients read its version to decide which commands they may use. */
export class Release {
  /** Unlike a pin to the same release, it also has Respite's own commands, and those borrowed from later ones. */
  static readonly NEWEST = new Release(RELEASE_NAMES[RELEASE_NAMES.length - 1], false);
  private static readonly PINS = new Map(RELEASE_NAMES.map((name) => [name, new Release(name, true)]));

  readonly version: string;
  private readonly rank: number;

  private constructor(
    name: ReleaseName,
    readonly isPinned: boolean,
  ) {
    this.version = VERSIONS[name];
    this.rank = rankOf(name);
  }

  static named(name: ReleaseName | 'newest'): Release {
    return (name !== 'newest' && Release.PINS.get(name)) || Release.NEWEST;
  }

  /** Whether it has what came with the version `since`, such as `7.4` or `7.4.0`. One below 1.0 is Respite's own. */
  has(since: string): boolean {
    if (!this.isPinned) return true;
    const rank = rankOf(since);
    return rank >= rankOf('1.0') && rank <= this.rank;
  }
}
