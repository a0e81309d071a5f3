/* Lines between the commands of an append-only file, which Redis passes over when it loads one. */
import { LIFETIMES_NOTE } from '../../rdb/format';
import { Bytes } from '../../support/bytes';

/** `redis-check-aof --truncate-to-timestamp` cuts a file at one of these. */
export function timeAnnotation(unixSeconds: number): Bytes {
  return Bytes.of(`#TS:${unixSeconds}\r\n`);
}

/** Applies to the key of the command after it. */
export function lifetimesAnnotation(note: string): Bytes {
  return Bytes.of(`#${LIFETIMES_NOTE}:${note}\r\n`);
}
