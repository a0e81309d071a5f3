/** `external`: the harness connects to one running server. `drop-in`: it launches `src/redis-server` itself. */
export const MODES = ['external', 'drop-in'] as const;
export type Mode = (typeof MODES)[number];

export interface Unit {
  mode: Mode;
  /** The harness's name for it: its path under `tests/`, without `.tcl`. */
  name: string;
  /** How many of its tests Redis 7.4.1 passes with the same flags. */
  reference: number;
}

const REFERENCES: Record<Mode, Record<string, number>> = {
  external: {
    'unit/bitfield': 18,
    'unit/bitops': 49,
    'unit/dump': 11,
    'unit/expire': 58,
    'unit/functions': 92,
    'unit/geo': 64,
    'unit/hyperloglog': 19,
    'unit/info-command': 3,
    'unit/introspection': 35,
    'unit/introspection-2': 46,
    'unit/keyspace': 58,
    'unit/latency-monitor': 12,
    'unit/lazyfree': 9,
    'unit/multi': 39,
    'unit/other': 20,
    'unit/pause': 16,
    'unit/protocol': 19,
    'unit/pubsub': 33,
    'unit/quit': 3,
    'unit/scan': 22,
    'unit/scripting': 212,
    'unit/slowlog': 11,
    'unit/sort': 53,
    'unit/tracking': 55,
    'unit/type/hash': 74,
    'unit/type/incr': 32,
    'unit/type/list': 252,
    'unit/type/list-2': 2,
    'unit/type/list-3': 11,
    'unit/type/set': 114,
    'unit/type/stream': 72,
    'unit/type/stream-cgroups': 57,
    'unit/type/string': 80,
    'unit/type/zset': 316,
  },
  'drop-in': {
    'unit/acl': 110,
    'unit/acl-v2': 30,
    'unit/auth': 10,
    'unit/limits': 1,
    'unit/maxmemory': 32,
    'unit/networking': 5,
    'unit/obuf-limits': 9,
    'unit/pubsubshard': 11,
    'unit/shutdown': 9,
    'unit/type/hash-field-expire': 112,
    'unit/wait': 36,
    'integration/redis-cli': 50,
  },
};

const UNITS: Unit[] = MODES.flatMap((mode) =>
  Object.entries(REFERENCES[mode]).map(([name, reference]) => ({ mode, name, reference })),
);

/** The listed units of a mode (default: both) with the given names (default: all). `unit/` may be left off a name. */
export function selectUnits(mode?: string, names?: string[]): Unit[] {
  const listed = UNITS.filter((unit) => mode === undefined || unit.mode === mode);
  if (listed.length === 0) throw new Error(`--mode takes ${MODES.join(' or ')}, not "${mode}"`);
  const isCalled = (unit: Unit, name: string) => unit.name === name || unit.name === `unit/${name}`;
  const unknown = names?.find((name) => !listed.some((unit) => isCalled(unit, name)));
  if (unknown !== undefined) {
    throw new Error(`"${unknown}" is not one of these units: ${listed.map((unit) => unit.name).join(', ')}`);
  }
  return listed.filter((unit) => names?.some((name) => isCalled(unit, name)) ?? true);
}
