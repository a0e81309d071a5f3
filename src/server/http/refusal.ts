/** Thrown to turn a request away before any of its commands has run. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function badRequest(problem: string): Refusal {
  return new Refusal(400, `ERR ${problem}`);
}
