import { Config, type SettingName } from '../../config/config';
import { REDIS_BIND } from './startup';

/** Tells CONFIG REWRITE which settings differ from redis-server's defaults, where those aren't Respite's. */
export class DropInConfig extends Config {
  override changes(): [name: SettingName, value: string][] {
    const [[, bind], [, dir]] = this.matching(['bind', 'dir']);
    const changes = super.changes().filter(([name]) => name !== 'bind' && name !== 'dir');
    if (bind !== REDIS_BIND) changes.push(['bind', bind]);
    // The process has moved into `dir`, which therefore always looks like its default.
    return [...changes, ['dir', dir]];
  }
}
