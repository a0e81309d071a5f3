/* What the system says of a process, so that it can be told from an earlier one with the same id. */
import { readFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { codeOf } from '../../support/errors';
import { wallClockNow } from '../../support/real-time';

const MS_PER_TICK = 10;
/** Among the fields of /proc/<pid>/stat that follow the name. */
const START_FIELD = 19;
const QUERY_TIMEOUT_MS = 5000;

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** When it began, in ticks since boot, which no change of the system's time affects. Only Linux tells. */
export function startTickOf(pid: number): number | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    return Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[START_FIELD]) || undefined;
  } catch {
    return undefined;
  }
}

/** When it began, in Unix milliseconds and to about a second. */
export function startTimeOf(pid: number): number | undefined {
  const tick = startTickOf(pid);
  if (tick !== undefined) return wallClockNow() - uptime() * 1000 + tick * MS_PER_TICK;
  return process.platform === 'win32' ? askPowerShell(pid) : askPs(pid);
}

function askPowerShell(pid: number): number | undefined {
  const script = `(Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}').CreationDate.ToString('o')`;
  return Date.parse(outputOf('powershell.exe', '-NoProfile', '-Command', script)) || undefined;
}

export function askPs(pid: number): number | undefined {
  const age = /^(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$/.exec(outputOf('ps', '-o', 'etime=', '-p', String(pid)));
  if (age === null) return undefined;
  const [days, hours, minutes, seconds] = age.slice(1).map((digits) => Number(digits ?? 0));
  return wallClockNow() - (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000;
}

function outputOf(program: string, ...args: string[]): string {
  // Loaded here, since hardly any start-up needs it.
  const { spawnSync }: typeof import('node:child_process') = require('node:child_process');
  return (
    spawnSync(program, args, { encoding: 'latin1', timeout: QUERY_TIMEOUT_MS, windowsHide: true }).stdout?.trim() ?? ''
  );
}
