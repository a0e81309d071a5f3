/** Reads an environment variable that is `on` or `off`. */
export function isSwitchedOn(name: string, fallback: 'on' | 'off'): boolean {
  const setting = process.env[name] || fallback;
  if (setting !== 'on' && setting !== 'off') throw new TypeError(`${name} must be "on" or "off", not "${setting}"`);
  return setting === 'on';
}
