import { RdbReader } from '../rdb/reader';
import { Spool } from '../replication/spool';
import type { Server } from '../server/server';

type Load = (copy: Server) => void;

/** Takes a server's data at once, and lends `use` a function that gives it to a server that is starting. */
export async function withDataOf<Result>(server: Server, use: (load: Load) => Promise<Result>): Promise<Result> {
  const { config, keyspace } = server.engine;
  const { dataset } = server.services.persistence;
  const { isFrozen } = keyspace.store.expiry;
  // Data that doesn't fit in memory goes by way of the disk.
  const spool = keyspace.disk?.count ? new Spool(config.get('dir')) : undefined;
  try {
    if (spool !== undefined) dataset.snapshot(spool).finish();
    const reader = new RdbReader(spool?.open() ?? dataset.toBuffer());
    return await use((copy) => {
      copy.engine.keyspace.store.expiry.isFrozen = isFrozen;
      copy.services.persistence.dataset.load(reader, { keepsOverdue: true });
    });
  } finally {
    spool?.close();
  }
}
