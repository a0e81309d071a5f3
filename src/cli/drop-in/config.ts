import { Config, type SettingName } from '../../config/config';
import { dropInDefaults } from './defaults';

/** Has CONFIG REWRITE compare with the defaults that the next start will have. */
export class DropInConfig extends Config {
  override changes(): [name: SettingName, value: string][] {
    // The process has moved into `dir`, which would look like its default. Redis, too, always writes it.
    const defaults = dropInDefaults().set('dir', '');
    const changes = super.changes().filter(([name]) => !defaults.has(name));
    for (const [name, defaultText] of defaults) {
      const [[, text]] = this.matching([name]);
      if (text !== defaultText) changes.push([name, text]);
    }
    return changes;
  }
}
