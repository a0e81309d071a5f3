import { IMMUTABLE, inert, live, RELOADS, SENSITIVE } from '../declaration';
import { bytes, INT64_MAX, integer, oneOf, yesNo } from '../kinds';
import { path } from '../path-kinds';

const allowedFrom = oneOf('no', 'yes', 'local');

export const securitySettings = {
  requirepass: live(bytes, '', 'Password that clients must give; empty means none', SENSITIVE),
  'enable-debug-command': live(allowedFrom, 'no', 'Who may run DEBUG: `no`, `yes` or `local`', IMMUTABLE),
  'enable-protected-configs': live(
    allowedFrom,
    'no',
    'Who may change protected settings: `no`, `yes` or `local`',
    IMMUTABLE,
  ),
  'enable-module-command': inert(allowedFrom, 'no', 'Who may run MODULE', IMMUTABLE),
  'protected-mode': live(yesNo, 'yes', 'Refuse remote clients while there is no password'),
  aclfile: live(path, '', 'File of users and their rights', IMMUTABLE),
  'acl-pubsub-default': live(oneOf('allchannels', 'resetchannels'), 'resetchannels', 'Channels open to a new user'),
  'acllog-max-len': live(integer(0, INT64_MAX), '128', 'Entries kept in ACL LOG'),
  'hide-user-data-from-log': inert(yesNo, 'no', 'Keep keys and values out of the log'),
  'sanitize-dump-payload': inert(oneOf('no', 'yes', 'clients'), 'no', 'Check dumps in depth as they load'),
  'tls-port': live(integer(0, 65535), '0', 'TLS port; 0 means none'),
  'tls-cert-file': live(path, '', 'Server certificate', RELOADS),
  'tls-key-file': live(path, '', "Server's private key", RELOADS),
  'tls-key-file-pass': live(bytes, '', "Passphrase of the server's key", SENSITIVE),
  'tls-client-cert-file': live(path, '', 'Certificate for outgoing connections'),
  'tls-client-key-file': live(path, '', 'Private key for outgoing connections'),
  'tls-client-key-file-pass': live(bytes, '', 'Passphrase of the outgoing key', SENSITIVE),
  'tls-ca-cert-file': live(path, '', 'File of trusted authorities', RELOADS),
  'tls-ca-cert-dir': live(path, '', 'Folder of trusted authorities', RELOADS),
  'tls-dh-params-file': live(path, '', 'Diffie-Hellman parameters'),
  'tls-auth-clients': live(oneOf('no', 'yes', 'optional'), 'yes', 'Ask clients for a certificate'),
  'tls-protocols': live(bytes, '', 'TLS versions allowed'),
  'tls-ciphers': live(bytes, '', 'Ciphers up to TLS 1.2'),
  'tls-ciphersuites': live(bytes, '', 'Cipher suites for TLS 1.3'),
  'tls-prefer-server-ciphers': live(yesNo, 'no', "The server's order of ciphers wins"),
  'tls-replication': live(yesNo, 'no', 'Replicate over TLS'),
  'tls-cluster': inert(yesNo, 'no', 'Run the cluster bus over TLS'),
  'tls-session-caching': live(yesNo, 'yes', 'Let clients resume TLS sessions'),
  'tls-session-cache-size': inert(integer(), '20480', 'TLS sessions remembered'),
  'tls-session-cache-timeout': live(integer(), '300', 'Seconds a TLS session is remembered'),
  'max-new-tls-connections-per-cycle': inert(integer(1, 1000), '1', 'TLS connections accepted in one go'),
};
