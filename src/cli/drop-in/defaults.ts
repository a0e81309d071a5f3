import type { SettingName } from '../../config/config';

/** Where redis-server's defaults aren't Respite's. An image turns protected mode off this way, so a file can turn it on. */
export function dropInDefaults(): Map<SettingName, string> {
  return new Map([
    ['bind', '* -::*'],
    ['protected-mode', process.env.RESPITE_PROTECTED_MODE === 'no' ? 'no' : 'yes'],
  ]);
}
