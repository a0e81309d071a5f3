import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { Peer, type PeerReply } from '../replication/peer';
import { parseRedisUrl, type Target } from '../replication/target';
import { encodeUtf8 } from '../support/bytes';
import { messageOf } from '../support/errors';
import { splitWords } from '../support/split-words';
import { formatForPeople, formatRaw } from './format-reply';

const OPTIONS = {
  host: { type: 'string', short: 'h' },
  port: { type: 'string', short: 'p' },
  socket: { type: 'string', short: 's' },
  url: { type: 'string', short: 'u' },
  user: { type: 'string' },
  pass: { type: 'string', short: 'a' },
  db: { type: 'string', short: 'n' },
  raw: { type: 'boolean' },
  'no-raw': { type: 'boolean' },
} as const;

/** After these, the server speaks unasked. */
const STREAMING = /^([ps]?subscribe|monitor)$/i;

/** `respite cli`: runs the command that follows the options, or else each line of input. Gives the exit status. */
export async function client(args: readonly string[]): Promise<number> {
  // From the command on, a dash is data.
  const { tokens } = parseArgs({ args: [...args], options: OPTIONS, strict: false, tokens: true });
  const commandAt = tokens.find(({ kind }) => kind === 'positional')?.index ?? args.length;
  const { values } = parseArgs({ args: args.slice(0, commandAt), options: OPTIONS });
  const usesEnvironment = (values.host ?? values.port ?? values.socket) === undefined;
  const base = parseRedisUrl(values.url ?? ((usesEnvironment && process.env.REDIS_URL) || 'redis://127.0.0.1'));
  const session = await Session.open(
    {
      ...base,
      host: values.host ?? base.host,
      port: Number(values.port ?? base.port),
      path: values.socket,
      username: values.user === undefined ? base.username : encodeUtf8(values.user),
      password: values.pass === undefined ? base.password : encodeUtf8(values.pass),
    },
    values.db ?? base.db,
    values.raw ?? !(values['no-raw'] ?? process.stdout.isTTY),
  );
  try {
    if (commandAt < args.length) await session.run(args.slice(commandAt).map(encodeUtf8));
    else await session.runInput();
    return session.hasFailed ? 1 : 0;
  } finally {
    session.peer.close();
  }
}

class Session {
  hasFailed = false;

  private constructor(
    readonly peer: Peer,
    private readonly place: string,
    private readonly isRaw: boolean,
  ) {
    peer.onMessage = (message) => this.print(message);
  }

  static async open(target: Target, db: string | undefined, isRaw: boolean): Promise<Session> {
    const place = target.path ?? `${target.host}:${target.port}`;
    const peer = new Peer(target, 0);
    try {
      await peer.logIn(target);
      if (db !== undefined) await peer.expect(['SELECT', db]);
    } catch (error) {
      peer.close();
      throw new Error(`can't connect to ${place}: ${messageOf(error)}`);
    }
    return new Session(peer, place, isRaw);
  }

  async run(words: readonly string[]): Promise<void> {
    const { peer } = this;
    if (/^hello 3\b/i.test(words.join(' '))) return this.print(new Error('ERR this client speaks only RESP2'));
    const reply = await peer.call(words).catch((error) => {
      // A shutdown that works has no reply.
      if (!/^shutdown$/i.test(words[0])) throw error;
    });
    if (reply === undefined) return;
    this.print(reply);
    if (STREAMING.test(words[0]) && !(reply instanceof Error)) await once(peer.socket, 'close');
  }

  async runInput(): Promise<void> {
    const terminal = Boolean(process.stdin.isTTY);
    const lines = createInterface({
      input: process.stdin,
      output: process.stdout,
      terminal,
      prompt: `${this.place}> `,
    });
    lines.on('SIGINT', () => {
      lines.close();
      this.peer.close();
    });
    if (terminal) lines.prompt();
    for await (const line of lines) {
      const words = splitWords(encodeUtf8(line));
      if (/^(quit|exit)$/i.test(words?.[0] ?? '')) break;
      if (words === undefined) this.print(new Error('ERR unbalanced quotes'));
      else if (words.length > 0) await this.run(words);
      if (this.peer.socket.destroyed) break;
      if (terminal) lines.prompt();
    }
    lines.close();
    this.hasFailed &&= !terminal;
  }

  private print(reply: PeerReply): void {
    this.hasFailed ||= reply instanceof Error;
    process.stdout.write(`${this.isRaw ? formatRaw(reply) : formatForPeople(reply)}\n`, 'latin1');
  }
}
