import { live, SENSITIVE } from '../declaration';
import { bytes, integer, memory } from '../kinds';
import { caselessWords } from '../special-kinds';

export const httpSettings = {
  'http-port': live(integer(0, 65535), '0', 'HTTP port; 0 means none'),
  'http-token': live(bytes, '', 'Token that HTTP requests must give; empty means a random one', SENSITIVE),
  'http-readonly-token': live(bytes, '', 'A second token, which can only read; empty means none', SENSITIVE),
  'http-user': live(bytes, 'default', 'ACL user that both tokens act as'),
  'http-allowed-hosts': live(caselessWords, '', 'Host names to answer to, besides `localhost` and IP addresses'),
  'http-allowed-origins': live(caselessWords, '', 'Origins of other web pages that may send requests'),
  'http-max-body-size': live(memory(1, 2 ** 28), '10mb', "Limit on an HTTP request's body"),
  'http-request-timeout': live(integer(1), '30000', 'Milliseconds for an HTTP request to arrive and be answered'),
};
