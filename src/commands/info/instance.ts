import { machine, release, type } from 'node:os';
import { secondsSince } from '../../engine/describe-client';
import { encodeUtf8 } from '../../support/bytes';
import { RESPITE_VERSION } from '../../support/version';
import type { Context } from '../framework/family';
import { visibleModules } from '../module';
import { compound, type Fields } from './fields';

const SECONDS_PER_DAY = 86_400;

export function server({ engine, now, services }: Context): Fields {
  const uptime = secondsSince(engine, engine.startedAt);
  const { millisecondsLeft } = services.server.stopping;
  return {
    redis_version: engine.config.release.version,
    respite_version: RESPITE_VERSION,
    redis_mode: engine.cluster.isEnabled ? 'cluster' : 'standalone',
    os: `${type()} ${release()} ${machine()}`,
    arch_bits: /64|s390x/.test(process.arch) ? 64 : 32,
    node_version: process.versions.node,
    process_id: process.pid,
    run_id: engine.runId,
    tcp_port: services.server.port,
    server_time_usec: now * 1000,
    uptime_in_seconds: uptime,
    uptime_in_days: Math.floor(uptime / SECONDS_PER_DAY),
    hz: engine.config.get('hz'),
    configured_hz: engine.config.get('hz'),
    lru_clock: Math.floor(now / 1000) % 2 ** 24,
    executable: encodeUtf8(process.execPath),
    config_file: encodeUtf8(engine.config.startup.file ?? ''),
    io_threads_active: 0,
    ...(millisecondsLeft === undefined ? {} : { shutdown_in_milliseconds: millisecondsLeft }),
  };
}

export function modules(context: Context): Fields {
  const hooks = { api: 1, filters: 0, usedby: '[]', using: '[]', options: '[]' };
  return { module: visibleModules(context).map(({ name, version }) => compound({ name, ver: version, ...hooks })) };
}

export function cpu(): Fields {
  // Node 20 can't measure one thread.
  const thread = (process as { threadCpuUsage?: () => NodeJS.CpuUsage }).threadCpuUsage?.();
  return {
    ...cpuSeconds('', process.cpuUsage()),
    // Saves and rewrites start no child process.
    ...cpuSeconds('_children', { system: 0, user: 0 }),
    ...(thread && cpuSeconds('_main_thread', thread)),
  };
}

function cpuSeconds(suffix: string, { system, user }: NodeJS.CpuUsage): Fields {
  return { [`used_cpu_sys${suffix}`]: (system / 1e6).toFixed(6), [`used_cpu_user${suffix}`]: (user / 1e6).toFixed(6) };
}
