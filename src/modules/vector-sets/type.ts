import { Fingerprint } from '../../support/fingerprint';
import type { CollectionType } from '../../types/collection';
import { vectorSetCodec } from './codec';
import { TYPE_NAME } from './name';
import { asBytes, VectorSet } from './vector-set';

export const VECTOR_SET: CollectionType<VectorSet> = {
  name: TYPE_NAME,
  digestCode: 5,
  mayBeEmpty: false,
  rdb: vectorSetCodec,
  open: (...parts) => new VectorSet(...parts),
  // It leaves out the graph, which a replica that began from a snapshot may go on to link differently.
  digest({ contents: { elements, index } }, fingerprint) {
    const sum = new Fingerprint();
    elements.visit(0, elements.size, (name, id) => {
      const vector = asBytes(index.vectorOf(id).bytes);
      sum.combine(
        new Fingerprint()
          .chain(name)
          .chain(vector)
          .chain(elements.attributesOf(id) ?? ''),
      );
    });
    fingerprint.chain(sum);
  },
  toPlain({ contents: { elements } }) {
    const names: string[] = [];
    elements.visit(0, elements.size, (name) => names.push(name.toUtf8()));
    return names;
  },
};
