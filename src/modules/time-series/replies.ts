import type { Reply } from '../../protocol/reply';
import type { Sample } from './samples';

/** From here on, a whole number that ends in zeros has an exponent. */
const LONG_NUMBER = 1e16;

/** RESP2 has a sample's value as a status, in the module's own notation. */
export function writeValue(reply: Reply, value: number): void {
  if (reply.protocol === 3) reply.double(value);
  else reply.fixedStatus(formatValue(value));
}

export function writeSample(reply: Reply, { time, value }: Sample): void {
  reply.array(2);
  reply.integer(time);
  writeValue(reply, value);
}

export function writeLabels(
  reply: Reply,
  labels: readonly (readonly [name: string, value: string | undefined])[],
): void {
  reply.mapEntries(labels.length);
  for (const [name, value] of labels) {
    reply.mapEntry();
    reply.bulk(name);
    reply.bulk(value);
  }
}

/** The shortest digits that read back as the same number. Anything below 1 has an exponent, so a half is `5E-1`. */
function formatValue(value: number): string {
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  const size = Math.abs(value);
  if ((size >= 1 && size < LONG_NUMBER) || !Number.isFinite(value)) return String(value);
  if (size >= 1 && size < LONG_NUMBER * 10 && !String(value).endsWith('0')) return String(value);
  return value.toExponential().replace(/e\+?/, 'E');
}
