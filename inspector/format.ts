const SIZE_UNITS = ['B', 'KB', 'MB', 'GB', 'TB'];
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });

export const SECONDS_IN: Readonly<Record<string, number>> = { d: 86_400, h: 3600, m: 60, s: 1 };

export const formatRate = (perSecond: number): string => `${COMPACT.format(perSecond)}/s`;

export const formatCount = (count: number | bigint, noun: string, plural = `${noun}s`): string =>
  `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;

export function formatSize(bytes: number): string {
  const power = Math.floor(Math.log2(Math.max(1, bytes)) / 10);
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${SIZE_UNITS[power]}`;
}

/** In its two largest units, such as `4m 59s`. */
export function formatDuration(milliseconds: number): string {
  let rest = Math.max(0, Math.round(milliseconds / 1000));
  const parts: string[] = [];
  for (const [unit, seconds] of Object.entries(SECONDS_IN)) {
    if (rest >= seconds || parts.length > 0) parts.push(`${Math.floor(rest / seconds)}${unit}`);
    rest %= seconds;
  }
  return parts.slice(0, 2).join(' ') || '0s';
}

/** Like `formatDuration`, for a time that may be less than a second. */
export const formatSpan = (milliseconds: number): string =>
  milliseconds < 1000 ? `${milliseconds}ms` : formatDuration(milliseconds).replace(/ 0.$/, '');

export const formatNumber = (value: number, digits = 6): string => String(Number(value.toPrecision(digits)));

/** In UTC. A timestamp can lie beyond JavaScript's last date. */
export const formatDate = (milliseconds: number): string =>
  new Date(milliseconds).toJSON()?.replace('T', ' ').slice(0, -1) ?? 'far future';

export const formatTime = (milliseconds: number): string =>
  new Date(milliseconds).toLocaleTimeString([], { hourCycle: 'h23' });

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
