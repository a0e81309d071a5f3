/** Refuses an option that would otherwise be ignored, such as a misspelt one. */
export function checkNames(method: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) throw new TypeError(`${method} takes an object of options`);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new TypeError(`unknown option "${unknown}": the options of ${method} are ${known.join(', ')}`);
  }
}
