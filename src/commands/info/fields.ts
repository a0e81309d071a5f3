/** A list gives a line for each of its items, all with the one name. */
export type Fields = Record<string, string | number | readonly string[]>;

/** A field's value that has parts of its own, such as `keys=2,expires=1`. */
export function compound(parts: Fields): string {
  return Object.entries(parts)
    .map(([name, value]) => `${name}=${value}`)
    .join(',');
}
