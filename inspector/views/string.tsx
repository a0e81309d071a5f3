import { formatCount } from '../format';
import { Paged } from '../parts/paged';
import { Text } from '../parts/text';
import type { Api } from '../server/api';
import type { Batches } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

const PAGE_BYTES = 4096;
const LAST_CHARACTER = /[\xc2-\xf4][\x80-\xbf]{0,2}$/;

async function* pages(api: Api, name: Bytes): Batches<Bytes> {
  for (let first = 0; ; ) {
    const read = await api.read<Bytes>('GETRANGE', name, first, first + PAGE_BYTES - 1);
    if (read.length < PAGE_BYTES) return yield read === '' ? [] : [read];
    // A character that may have been cut in two starts the next page.
    const page = read.replace(LAST_CHARACTER, '');
    yield [page];
    first += page.length;
  }
}

export const string: View = {
  label: 'string',
  measure: async (api, name) => formatCount(await api.read<number>('STRLEN', name), 'byte'),
  Body: ({ name }) => (
    <Paged source={(api) => pages(api, name)} size={1}>
      {([page = '']) => (
        <div class="lines">
          {page.split(/(?<=\n)/).map((line) => (
            <div>
              <Text bytes={line} />
            </div>
          ))}
        </div>
      )}
    </Paged>
  ),
};
