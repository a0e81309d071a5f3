import type { Context } from '../../../commands/framework/context';
import { fail } from '../../../support/errors';
import { QUANTIZATION_NAMES, readSet } from './shared';

export function vcard({ args, db, reply }: Context): void {
  reply.integer(readSet(db, args.next())?.index.size ?? 0);
}

export function vdim({ args, db, reply }: Context): void {
  reply.integer(readSet(db, args.next())?.shape.dimension ?? fail('ERR key does not exist'));
}

export function vinfo({ args, db, reply }: Context): void {
  const contents = readSet(db, args.next());
  if (contents === undefined) {
    reply.nullArray();
    return;
  }
  const { shape, index, elements } = contents;
  const figures = Object.entries({
    'hnsw-m': shape.m,
    'vector-dim': shape.dimension,
    'projection-input-dim': shape.projection?.inputDimension ?? 0,
    size: index.size,
    'max-level': index.topLevel,
    'attributes-count': elements.withAttributes,
    'vset-uid': contents.uid,
    'hnsw-max-node-uid': contents.nodesMade,
  });
  reply.map(1 + figures.length);
  reply.fixedStatus('quant-type');
  reply.fixedStatus(QUANTIZATION_NAMES[shape.quantization]);
  for (const [name, figure] of figures) {
    reply.fixedStatus(name);
    reply.integer(figure);
  }
}
