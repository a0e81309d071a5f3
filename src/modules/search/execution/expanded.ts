import type { Reply } from '../../../protocol/reply';
import type { Content } from './content';

type Json = null | boolean | number | string | Json[] | { [name: string]: Json };

/** FORMAT EXPAND gives a document's fields as RESP3 maps, arrays and numbers, in place of JSON text. */
export function writeExpanded(reply: Reply, content: Content): void {
  reply.map(content.length);
  for (const [name, value] of content) {
    reply.bulk(name);
    writeJson(reply, typeof value === 'object' && value !== null ? JSON.parse(value.text) : value);
  }
}

/** As in Redis, a boolean is 1 or 0, and a whole number is an integer however it was written. */
function writeJson(reply: Reply, value: Json): void {
  if (value === null) {
    reply.null();
  } else if (typeof value === 'string') {
    reply.bulk(value);
  } else if (typeof value !== 'object') {
    if (Number.isSafeInteger(Number(value))) reply.integer(Number(value));
    else reply.double(Number(value));
  } else if (Array.isArray(value)) {
    reply.array(value.length);
    for (const each of value) writeJson(reply, each);
  } else {
    const members = Object.entries(value);
    reply.map(members.length);
    for (const each of members.flat()) writeJson(reply, each);
  }
}
