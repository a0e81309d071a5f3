const ESCAPE = /%([\da-f]{2})/gi;
const TOKEN_PARAMETER = '_token=';

/** A request's path and query. They stay bytes, which `URL` would decode as UTF-8 and rid of `..`. */
export class Target {
  readonly path: string;
  private readonly parameters: readonly string[];

  constructor(url: string) {
    const mark = url.indexOf('?');
    this.path = mark < 0 ? url : url.slice(0, mark);
    this.parameters = mark < 0 ? [] : url.slice(mark + 1).split('&');
  }

  get segments(): Buffer[] {
    return this.path.slice(1).split('/').map(percentDecoded);
  }

  get token(): Buffer | undefined {
    const parameter = this.parameters.find((each) => each.startsWith(TOKEN_PARAMETER));
    return parameter === undefined ? undefined : percentDecoded(parameter.slice(TOKEN_PARAMETER.length));
  }

  /** The query as a command's last arguments: `?EX=100&NX` is three of them. */
  get options(): Buffer[] {
    return this.parameters
      .filter((parameter) => parameter !== '' && !parameter.startsWith(TOKEN_PARAMETER))
      .flatMap((parameter) => parameter.replaceAll('+', ' ').split(/=(.*)/, 2))
      .map(percentDecoded);
  }
}

function percentDecoded(text: string): Buffer {
  const byteOf = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  return Buffer.from(text.includes('%') ? text.replace(ESCAPE, byteOf) : text, 'latin1');
}
