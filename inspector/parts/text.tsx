import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatSize } from '../format';
import { type Bytes, toPieces } from '../server/bytes';

const FIRST_SHOWN = 400;
const MORE_SHOWN = 8192;

/** Bytes as text. Escapes have a colour of their own, which tells them from a backslash in the data. */
export function Text({ bytes }: { bytes: Bytes }): VNode {
  const pieces = useMemo(() => toPieces(bytes), [bytes]);
  return (
    <bdi class="data">
      {pieces.map(({ text, isEscape }) => (isEscape ? <span class="escape">{text}</span> : text))}
      {bytes === '' && <i class="quiet">empty</i>}
    </bdi>
  );
}

/** The start of what may be long, and more on request. */
export function Excerpt({ bytes }: { bytes: Bytes }): VNode {
  const [length, setLength] = useState(FIRST_SHOWN);
  return (
    <>
      <Text bytes={bytes.slice(0, length)} />
      {bytes.length > length && (
        <button type="button" class="link" onClick={() => setLength(length + MORE_SHOWN)}>
          … {formatSize(bytes.length - length)} more
        </button>
      )}
    </>
  );
}
