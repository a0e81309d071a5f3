// The tree reads a node's children only when it opens, so a large document is never fetched whole. Scalars are shown
// as the server prints them and never parsed, which keeps every digit of a 64-bit integer.

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount } from '../format';
import { Paged } from '../parts/paged';
import { Excerpt, Text } from '../parts/text';
import type { Api, Reply } from '../server/api';
import { BATCH, type Batches } from '../server/batches';
import { type Bytes, toBytes, toText } from '../server/bytes';
import { useLoaded } from '../server/session';
import type { View } from './view';

/** Small nodes this near the root start open. */
const OPEN_DEPTH = 2;
const OPEN_LENGTH = 10;
const LENGTH_COMMANDS: Readonly<Record<string, string>> = { object: 'JSON.OBJLEN', array: 'JSON.ARRLEN' };

interface Place {
  readonly label: Bytes;
  readonly path: Bytes;
}

interface Node extends Place {
  readonly type: string;
  /** A scalar's JSON, or the number of children. */
  readonly content: Bytes | number;
}

async function readNodes(api: Api, name: Bytes, places: readonly Place[]): Promise<Node[]> {
  const types = (await api.readAll(places.map(({ path }) => ['JSON.TYPE', name, path]))).map(String);
  const contents: Reply[] = await api.readAll(
    places.map(({ path }, index) => [LENGTH_COMMANDS[types[index]] ?? 'JSON.GET', name, path]),
  );
  return places.map((place, index) => {
    const matches = contents[index];
    return {
      ...place,
      type: types[index],
      content: typeof matches === 'string' ? matches.slice(1, -1) : Number(matches),
    };
  });
}

async function* childrenOf(api: Api, name: Bytes, { type, path, content }: Node): Batches<Node> {
  const names = type === 'object' ? (await api.read<Bytes[][]>('JSON.OBJKEYS', name, path)).flat() : undefined;
  const length = names?.length ?? Number(content);
  const placeAt = (index: number): Place => ({
    label: names?.[index] ?? String(index),
    path: `${path}[${names ? toBytes(JSON.stringify(toText(names[index]))) : index}]`,
  });
  for (let first = 0; first < length; first += BATCH) {
    const places = Array.from({ length: Math.min(BATCH, length - first) }, (_, offset) => placeAt(first + offset));
    yield await readNodes(api, name, places);
  }
}

function Branch({ name, node, depth }: { name: Bytes; node: Node; depth: number }): VNode {
  const { label, type, content } = node;
  const [isOpen, setOpen] = useState(depth === 0 || (depth <= OPEN_DEPTH && Number(content) <= OPEN_LENGTH));
  const title = (
    <span class="name">
      <Text bytes={label} />
    </span>
  );
  if (typeof content === 'string') {
    return (
      <div class="leaf">
        {title}{' '}
        <span class={`json-${type}`}>
          <Excerpt bytes={content} />
        </span>
      </div>
    );
  }
  return (
    <details open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        {title}{' '}
        <span class="quiet">
          {type === 'array' ? `[${formatCount(content, 'item')}]` : `{${formatCount(content, 'field')}}`}
        </span>
      </summary>
      {isOpen && (
        <Paged key={`${type} ${content}`} source={(api) => childrenOf(api, name, node)}>
          {(nodes) => nodes.map((child) => <Branch key={child.path} name={name} node={child} depth={depth + 1} />)}
        </Paged>
      )}
    </details>
  );
}

export const json: View = {
  label: 'JSON',
  Body({ name }) {
    const { value, error } = useLoaded((api) => readNodes(api, name, [{ label: '$', path: '$' }]), [name]);
    if (error !== undefined) return <p role="alert">{error}</p>;
    return <div class="page tree">{value && <Branch name={name} node={value[0]} depth={0} />}</div>;
  },
};
