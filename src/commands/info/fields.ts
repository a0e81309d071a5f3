export type Fields = Record<string, string | number>;

/** A field's value that has parts of its own, such as `keys=2,expires=1`. */
export function compound(parts: Fields): string {
  return Object.entries(parts)
    .map(([name, value]) => `${name}=${value}`)
    .join(',');
}
