import type { Bytes } from './bytes';

export type Command = readonly (Bytes | number | bigint)[];
export type Reply = Bytes | number | bigint | null | Reply[];

interface Outcome {
  readonly result?: Reply;
  readonly error?: string;
}

/** Keeps what the page reads for itself out of the statistics, the order of eviction and its own list of commands. */
const AS_ONLOOKER = { 'Respite-Onlooker': 'yes' };

const encode = (command: Command): unknown => command.map((word) => ({ base64: btoa(String(word)) }));

function decode(reply: Reply): Reply {
  if (Array.isArray(reply)) return reply.map(decode);
  return typeof reply === 'string' && reply !== 'OK' ? atob(reply) : reply;
}

function unwrap({ result = null, error }: Outcome): Reply {
  if (error !== undefined) throw new Error(error);
  return decode(result);
}

function keepDigits(_name: string, value: unknown, { source = '' } = {}): unknown {
  return /^-?\d+$/.test(source) && !Number.isSafeInteger(value) ? BigInt(source) : value;
}

/** The server's REST API, for one database. Callers name the shape that they expect of a reply. */
export class Api {
  constructor(
    private readonly token: string,
    private readonly onRefused: () => void,
    readonly database = 0,
  ) {}

  inDatabase(database: number): Api {
    return new Api(this.token, this.onRefused, database);
  }

  /** Runs a command for the user, as any other client would. */
  async run(command: Command, signal?: AbortSignal): Promise<Reply> {
    const response = await this.post('/', { body: JSON.stringify(encode(command)), signal });
    return unwrap(JSON.parse(await response.text(), keepDigits));
  }

  async read<T extends Reply>(...command: Command): Promise<T> {
    return (await this.readAll<[T]>([command]))[0];
  }

  async readAll<T extends Reply[]>(commands: readonly Command[]): Promise<T> {
    if (commands.length === 0) return [] as Reply[] as T;
    const response = await this.post('/pipeline', { body: JSON.stringify(commands.map(encode)) }, AS_ONLOOKER);
    const outcomes: Outcome[] = JSON.parse(await response.text(), keepDigits);
    return outcomes.map(unwrap) as T;
  }

  /** Gives MONITOR's lines as they arrive. EventSource can't send the token in a header. */
  async *monitor(signal: AbortSignal): AsyncGenerator<string[]> {
    const { body } = await this.post('/monitor', { signal }, AS_ONLOOKER);
    if (body === null) return;
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = '';
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const lines = (unfinished + chunk.value).split('\n');
      unfinished = lines.pop() ?? '';
      yield lines.filter((line) => /^data: \d/.test(line)).map((line) => line.slice('data: '.length));
    }
  }

  private async post(path: string, request: RequestInit, extraHeaders = {}): Promise<Response> {
    const headers = {
      Authorization: `Bearer ${this.token}`,
      'Upstash-Encoding': 'base64',
      'Respite-Database': String(this.database),
      ...extraHeaders,
    };
    const response = await fetch(path, { ...request, method: 'POST', headers }).catch(() => {
      throw new Error("The server isn't answering.");
    });
    if (response.ok) return response;
    if (response.status === 401) this.onRefused();
    const { error }: Outcome = await response.json();
    throw new Error(error);
  }
}
