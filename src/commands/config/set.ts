import { ConfigSetError } from '../../config/config';
import type { Args } from '../../protocol/args';
import { fail, messageOf, SYNTAX_ERROR } from '../../support/errors';
import type { Context } from '../framework/context';
import { badSubcommand } from '../framework/help';

export function setConfig(context: Context): void {
  const { args, client, engine, release, reply } = context;
  if (args.remaining > 2 && !release.has('7.0')) fail(tooManyForRedis6(args));
  if (args.remaining % 2 !== 0) fail(SYNTAX_ERROR);
  const assignments: [string, string][] = [];
  while (!args.done) assignments.push([args.text(), args.text()]);
  const allowProtected = client.isAllowedBy(engine.config.get('enable-protected-configs'));
  try {
    const outcome = engine.config.set(assignments, { allowProtected, mayWait: context.mayBlock });
    if (outcome === undefined) reply.ok();
    else answerWhenSettled(context, outcome);
  } catch (error) {
    if (error instanceof ConfigSetError) fail(`ERR ${error.message}`);
    throw error;
  }
}

/** Before 7.0, CONFIG took one setting at a time. */
export function tooManyForRedis6(args: Args): string {
  return badSubcommand(args).replace('unknown', 'Unknown');
}

/** Node can't tell at once whether an address can be had. The client's later requests wait too. */
function answerWhenSettled({ client, engine, reply }: Context, outcome: Promise<void>): void {
  const { command } = client;
  let isWaiting = true;
  client.suspend({
    release() {
      isWaiting = false;
    },
  });
  const finish = (error?: string): void => {
    engine.stopwatch.tick();
    if (command !== undefined) {
      engine.stats.countCall(command);
      if (error !== undefined) engine.stats.of(command).failed++;
    }
    if (isWaiting) client.answer(() => (error ? engine.dispatcher.replyWithError(client, error) : reply.ok()));
    engine.work.finish();
  };
  outcome.then(
    () => finish(),
    (error) => finish(`ERR ${messageOf(error)}`),
  );
}
