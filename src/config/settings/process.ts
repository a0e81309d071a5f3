import { RELEASE_NAMES } from '../../support/release';
import { HIDDEN, IMMUTABLE, inert, live } from '../declaration';
import { bytes, INT64_MAX, integer, memory, oneOf, yesNo } from '../kinds';
import { path } from '../path-kinds';
import { oomScoreMode, oomScores, percentiles, shutdownFlags } from '../special-kinds';

const syslogFacility = oneOf('user', 'local0', 'local1', 'local2', 'local3', 'local4', 'local5', 'local6', 'local7');
/** `legacy` is Valkey's name for Redis's format. */
const logFormat = oneOf('auto', 'redis', 'legacy', 'json', 'logfmt', 'readable');

export const processSettings = {
  // Tools set back all that `CONFIG GET *` lists, apart from the immutable settings that they know Redis to have.
  'redis-version': live(oneOf('newest', ...RELEASE_NAMES), 'newest', 'Redis release to answer as', {
    ...IMMUTABLE,
    ...HIDDEN,
  }),
  loglevel: live(oneOf('debug', 'verbose', 'notice', 'warning', 'nothing'), 'notice', 'How much is logged'),
  logfile: live(path, '', 'File to append the log to; empty means standard output', IMMUTABLE),
  'log-format': live(logFormat, 'auto', 'Form of log lines: `auto`, `redis`, `json`, `logfmt` or `readable`'),
  daemonize: inert(yesNo, 'no', 'Detach from the terminal; works only in `respite-server`', IMMUTABLE),
  supervised: inert(oneOf('upstart', 'systemd', 'auto', 'no'), 'no', 'Service manager to notify', IMMUTABLE),
  'syslog-enabled': inert(yesNo, 'no', 'Log to syslog too', IMMUTABLE),
  'syslog-ident': inert(bytes, 'redis', 'Program name in syslog', IMMUTABLE),
  'syslog-facility': inert(syslogFacility, 'local0', 'Facility in syslog', IMMUTABLE),
  pidfile: inert(path, '', 'File to write the process id to; works only in `respite-server`', IMMUTABLE),
  'shutdown-on-sigint': live(shutdownFlags, 'default', 'SHUTDOWN options that SIGINT implies'),
  'shutdown-on-sigterm': live(shutdownFlags, 'default', 'SHUTDOWN options that SIGTERM implies'),
  'shutdown-timeout': live(integer(), '10', 'Seconds a shutdown waits for replicas'),
  'script-abort-threshold': live(
    integer(0, INT64_MAX),
    '5000',
    "Milliseconds a script may run where it can't be interrupted; 0 is no limit",
  ),
  'busy-reply-threshold': live(
    integer(0, INT64_MAX),
    '5000',
    'Milliseconds a script may run before other clients get BUSY, or ARGREP may match expressions',
    {
      alias: 'lua-time-limit',
    },
  ),
  'slowlog-log-slower-than': live(integer(-1, INT64_MAX), '10000', 'Microseconds a command must take to enter SLOWLOG'),
  'slowlog-max-len': live(integer(0, INT64_MAX), '128', 'Entries kept in SLOWLOG'),
  'slowlog-entry-max-argc': live(integer(2), '32', 'Words of a command kept in a SLOWLOG entry'),
  'slowlog-entry-max-string-len': live(memory(1), '128', 'Bytes kept of each of those words'),
  'latency-monitor-threshold': live(
    integer(0, INT64_MAX),
    '0',
    'Milliseconds an event must take for LATENCY to record it',
  ),
  'latency-tracking': live(yesNo, 'yes', 'Keep latency figures for each command'),
  'latency-tracking-info-percentiles': live(percentiles, '50 99 99.9', 'Percentiles shown by INFO'),
  'locale-collate': inert(bytes, '', 'Locale for comparing strings'),
  'always-show-logo': inert(yesNo, 'no', 'Log the logo at start-up', IMMUTABLE),
  'ignore-warnings': inert(bytes, '', 'Start-up warnings to pass over'),
  'set-proc-title': inert(yesNo, 'yes', 'Change the process title', IMMUTABLE),
  'proc-title-template': inert(bytes, '{title} {listen-addr} {server-mode}', 'Form of the process title'),
  'crash-log-enabled': inert(yesNo, 'yes', 'Log a report on a crash'),
  'crash-memcheck-enabled': inert(yesNo, 'yes', 'Test memory on a crash'),
  'use-exit-on-panic': inert(yesNo, 'no', 'Exit on a panic instead of aborting', HIDDEN),
  'watchdog-period': inert(integer(), '0', 'Milliseconds of stall that log a stack trace', HIDDEN),
  'oom-score-adj': inert(oomScoreMode, 'no', "Adjust the kernel's OOM score"),
  'oom-score-adj-values': inert(oomScores, '0 200 800', 'OOM scores of primary, replica and child'),
  'disable-thp': inert(yesNo, 'yes', 'Turn off transparent huge pages', IMMUTABLE),
  'jemalloc-bg-thread': inert(yesNo, 'yes', 'Purge the allocator in the background'),
  'server-cpulist': inert(bytes, '', 'CPUs for the main thread', { ...IMMUTABLE, alias: 'server_cpulist' }),
  'bio-cpulist': inert(bytes, '', 'CPUs for background threads', { ...IMMUTABLE, alias: 'bio_cpulist' }),
  'bgsave-cpulist': inert(bytes, '', 'CPUs for saves', { ...IMMUTABLE, alias: 'bgsave_cpulist' }),
  'aof-rewrite-cpulist': inert(bytes, '', 'CPUs for rewrites', { ...IMMUTABLE, alias: 'aof_rewrite_cpulist' }),
};
