// Filters and count-min sketches don't keep their items, so there is nothing to list. They can only be asked.

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount } from '../format';
import { Figures } from '../parts/figures';
import type { Reply } from '../server/api';
import { type Bytes, toBytes } from '../server/bytes';
import { readInfo } from '../server/info';
import { useLoaded } from '../server/session';
import type { View } from './view';

interface Sketch {
  readonly label: string;
  readonly infoCommand: string;
  /** The figure that counts what was added. */
  readonly total: string;
  readonly lookupCommand: string;
  /** Words an answer other than zero, which is the only one that is certain. */
  describe(answer: number): string;
}

function Lookup({ name, sketch }: { name: Bytes; sketch: Sketch }): VNode {
  const [item, setItem] = useState('');
  const { value, error } = useLoaded(
    async (api) => {
      if (item === '') return '';
      const answer = Number(await api.read<Reply>(sketch.lookupCommand, name, toBytes(item)));
      return answer === 0 ? 'Not present' : sketch.describe(answer);
    },
    [item],
  );
  return (
    <div class="lookup">
      <input
        aria-label="Item"
        placeholder="Look up an item"
        value={item}
        onInput={(event) => setItem(event.currentTarget.value)}
      />
      <output aria-label="Answer">{error ?? value}</output>
    </div>
  );
}

function viewOf(sketch: Sketch): View {
  const { label, infoCommand, total } = sketch;
  return {
    label,
    measure: async (api, name) => formatCount(Number((await readInfo(api, infoCommand, name))[total]), 'item'),
    Body: ({ name }) => (
      <>
        <Figures command={infoCommand} name={name} />
        <Lookup name={name} sketch={sketch} />
      </>
    ),
  };
}

const atMost = (count: number): string => `Added at most ${formatCount(count, 'time')}`;

export const bloom = viewOf({
  label: 'Bloom',
  infoCommand: 'BF.INFO',
  total: 'Number of items inserted',
  lookupCommand: 'BF.EXISTS',
  describe: () => 'Probably present',
});

export const cuckoo = viewOf({
  label: 'cuckoo',
  infoCommand: 'CF.INFO',
  total: 'Number of items inserted',
  lookupCommand: 'CF.COUNT',
  describe: atMost,
});

export const countMin = viewOf({
  label: 'count-min',
  infoCommand: 'CMS.INFO',
  total: 'count',
  lookupCommand: 'CMS.QUERY',
  describe: atMost,
});
