import type { Bytes } from '../../../support/bytes';
import { COLON, COMMA, closes, opens, QUOTE, skipString } from './scan';
import { TextBuffer } from './text-buffer';

/** What JSON.GET puts before a value for each level, at the end of a line, and after a colon. */
export interface Layout {
  indent: string;
  newline: string;
  space: string;
}

/** Spreads canonical text out. Empty arrays and objects stay on one line. */
export function layOut(text: Bytes, { indent, newline, space }: Layout): Bytes {
  if (indent === '' && newline === '' && space === '') return text;
  const { buffer, start, end } = text;
  const output = new TextBuffer(2 * text.length);
  let depth = 0;
  const breakLine = (): void => {
    output.text(newline);
    for (let level = indent === '' ? 0 : depth; level > 0; level--) output.text(indent);
  };
  for (let at = start; at < end; ) {
    const byte = buffer[at];
    const isEmpty = opens(byte) && closes(buffer[at + 1]);
    const next = byte === QUOTE ? skipString(buffer, at) : at + (isEmpty ? 2 : 1);
    if (closes(byte)) {
      depth--;
      breakLine();
    }
    output.range(buffer, at, next);
    if (opens(byte) && !isEmpty) {
      depth++;
      breakLine();
    } else if (byte === COMMA) {
      breakLine();
    } else if (byte === COLON) {
      output.text(space);
    }
    at = next;
  }
  return output.from();
}
