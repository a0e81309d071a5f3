/**
 * What Redis 8 calls these commands in its log and to its replicas. Respite does too, since Redis's search module can
 * crash if it is given a public name by anything but a user.
 */
export const LOGGED = {
  CREATE: '_FT._CREATEIFNX',
  ALTER: '_FT._ALTERIFNX',
  DROPINDEX: '_FT._DROPINDEXIFX',
  DROP: '_FT._DROPIFX',
  ALIASADD: '_FT._ALIASADDIFNX',
  ALIASUPDATE: '_FT.ALIASUPDATE',
  ALIASDEL: '_FT._ALIASDELIFX',
  SYNUPDATE: '_FT.SYNUPDATE',
} as const;
