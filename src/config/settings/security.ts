import { IMMUTABLE, inert, live, SENSITIVE, unsupported } from '../declaration';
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
  // Redis's default is yes. Reporting that would promise a protection that isn't there.
  'protected-mode': unsupported(yesNo, 'no', 'Refuse remote clients while there is no password'),
  aclfile: unsupported(path, '', 'File of users and their rights', IMMUTABLE),
  'acl-pubsub-default': inert(oneOf('allchannels', 'resetchannels'), 'resetchannels', 'Channels open to a new user'),
  'acllog-max-len': inert(integer(0, INT64_MAX), '128', 'Entries kept in ACL LOG'),
  'hide-user-data-from-log': unsupported(yesNo, 'no', 'Keep keys and values out of the log'),
  'sanitize-dump-payload': inert(oneOf('no', 'yes', 'clients'), 'no', 'Check dumps in depth as they load'),
  'tls-port': unsupported(integer(0, 65535), '0', 'TLS port'),
  'tls-cert-file': unsupported(path, '', 'Server certificate'),
  'tls-key-file': unsupported(path, '', "Server's private key"),
  'tls-key-file-pass': unsupported(bytes, '', "Passphrase of the server's key", SENSITIVE),
  'tls-client-cert-file': unsupported(path, '', 'Certificate for outgoing connections'),
  'tls-client-key-file': unsupported(path, '', 'Private key for outgoing connections'),
  'tls-client-key-file-pass': unsupported(bytes, '', 'Passphrase of the outgoing key', SENSITIVE),
  'tls-ca-cert-file': unsupported(path, '', 'File of trusted authorities'),
  'tls-ca-cert-dir': unsupported(path, '', 'Folder of trusted authorities'),
  'tls-dh-params-file': unsupported(path, '', 'Diffie-Hellman parameters'),
  'tls-auth-clients': unsupported(oneOf('no', 'yes', 'optional'), 'yes', 'Ask clients for a certificate'),
  'tls-protocols': unsupported(bytes, '', 'TLS versions allowed'),
  'tls-ciphers': unsupported(bytes, '', 'Ciphers up to TLS 1.2'),
  'tls-ciphersuites': unsupported(bytes, '', 'Cipher suites for TLS 1.3'),
  'tls-prefer-server-ciphers': unsupported(yesNo, 'no', "The server's order of ciphers wins"),
  'tls-replication': unsupported(yesNo, 'no', 'Replicate over TLS'),
  'tls-cluster': unsupported(yesNo, 'no', 'Run the cluster bus over TLS'),
  'tls-session-caching': unsupported(yesNo, 'yes', 'Let clients resume TLS sessions'),
  'tls-session-cache-size': unsupported(integer(), '20480', 'TLS sessions remembered'),
  'tls-session-cache-timeout': unsupported(integer(), '300', 'Seconds a TLS session is remembered'),
  'max-new-tls-connections-per-cycle': inert(integer(1, 1000), '1', 'TLS connections accepted in one go'),
};
