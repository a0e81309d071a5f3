import type { VNode } from 'preact';
import type { Api } from '../server/api';
import type { Batches } from '../server/batches';
import type { Bytes } from '../server/bytes';
import { Paged } from './paged';
import { Excerpt } from './text';

export type Row = readonly (Bytes | VNode)[];

interface Props {
  readonly columns: readonly string[];
  rows(api: Api): Batches<Row>;
}

/** A collection's elements, a page at a time. */
export function Table({ columns, rows }: Props): VNode {
  return (
    <Paged source={rows}>
      {(page) => (
        <table class="elements">
          <thead>
            <tr>
              {columns.map((column) => (
                <th scope="col">{column}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {page.map((row) => (
              <tr>
                {row.map((cell) => (
                  <td>{typeof cell === 'string' ? <Excerpt bytes={cell} /> : cell}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </Paged>
  );
}
