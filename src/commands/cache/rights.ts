import { writeRefusal } from '../../engine/checks';
import { fillRequest } from '../../engine/leases';
import type { Bytes } from '../../support/bytes';
import type { Context } from '../framework/family';

/** For a command that mostly reads: why it may have no other effect in this script, if there is a reason. */
export function scriptRefusal({ client: { caller } }: Context): string | undefined {
  const demands = caller?.command?.demandsOf(caller.context, caller.args);
  if (demands === undefined || demands.write || demands.may_replicate) return undefined;
  return 'ERR Write commands are not allowed from read-only scripts.';
}

/** Others wait for whoever holds a lease, so leases are only for those whose CACHE.FILL would be accepted. */
export function leaseRefusal(context: Context, key: Bytes): string | undefined {
  const { client, engine } = context;
  const denial = engine.access.refusal(client, ...fillRequest(engine.commands, key));
  if (denial !== undefined) return `NOPERM ${denial}`;
  return scriptRefusal(context) ?? writeRefusal(engine, client.caller ?? client);
}
