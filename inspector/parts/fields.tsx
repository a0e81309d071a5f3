import type { VNode } from 'preact';
import type { Bytes } from '../server/bytes';
import { Excerpt } from './text';

export type Field = readonly [name: Bytes, value: Bytes];

/** Names and their values, run together on as few lines as they need. */
export function Fields({ fields }: { fields: readonly Field[] }): VNode {
  return (
    <dl class="fields">
      {fields.map(([name, value]) => (
        <div>
          <dt>
            <Excerpt bytes={name} />
          </dt>
          <dd>
            <Excerpt bytes={value} />
          </dd>
        </div>
      ))}
    </dl>
  );
}
