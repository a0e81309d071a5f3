import { IMMUTABLE, inert, live, unsupported } from '../declaration';
import { bytes, integer, memory, yesNo } from '../kinds';
import { path } from '../path-kinds';
import { addresses, memoryOrPercent, outputLimits, permissions } from '../special-kinds';

export const networkSettings = {
  port: live(integer(0, 65535), '6379', 'TCP port; 0 means no TCP listener'),
  bind: live(addresses, '127.0.0.1 -::1', 'Addresses to listen on; a leading `-` marks one as optional'),
  'tcp-backlog': live(integer(), '511', 'Connections that may wait to be accepted', IMMUTABLE),
  'tcp-keepalive': live(integer(), '300', 'Seconds of silence before a keep-alive probe; 0 is off'),
  'proto-max-bulk-len': live(memory(2 ** 20), '512mb', 'Longest argument or string value'),
  'client-query-buffer-limit': live(memory(2 ** 20), '1gb', 'Limit on unprocessed input from one client'),
  unixsocket: live(path, '', 'Unix socket to listen on', IMMUTABLE),
  unixsocketperm: live(permissions, '0', 'Mode of the Unix socket', IMMUTABLE),
  timeout: live(integer(), '0', 'Seconds before an idle client is dropped'),
  maxclients: live(integer(1, 2 ** 32 - 1), '10000', 'Limit on connected clients'),
  'maxmemory-clients': live(memoryOrPercent, '0', "Memory limit for all clients' buffers"),
  'client-output-buffer-limit': live(
    outputLimits,
    'normal 0 0 0 slave 256mb 64mb 60 pubsub 32mb 8mb 60',
    'Limit on unsent output for each class of client',
  ),
  'bind-source-addr': live(bytes, '', 'Local address of the connection to a primary'),
  'socket-mark-id': unsupported(integer(0, 2 ** 32 - 1), '0', 'Firewall mark for sockets', IMMUTABLE),
  'max-new-connections-per-cycle': inert(integer(1, 1000), '10', 'Connections accepted in one go'),
  'io-threads': inert(integer(1, 128), '1', 'Threads that write to sockets', IMMUTABLE),
  'io-threads-do-reads': inert(yesNo, 'no', 'Those threads also read', IMMUTABLE),
};
