import { render } from 'preact';
import { App } from './app';
import { SignIn } from './panes/sign-in';
import { Api } from './server/api';

const STORED_TOKEN = 'respite-token';

/** The token is kept for as long as the tab, so that a reload needn't ask for it. */
function open(token: string): void {
  sessionStorage.setItem(STORED_TOKEN, token);
  const api = new Api(token, () => {
    if (sessionStorage.getItem(STORED_TOKEN) !== token) return;
    sessionStorage.removeItem(STORED_TOKEN);
    render(<SignIn wasRefused onToken={open} />, document.body);
  });
  render(<App key={token} api={api} />, document.body);
}

function start(): void {
  // A `+` is part of the token, where a query string would take it for a space.
  const linked = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token');
  history.replaceState(null, '', location.pathname);
  const token = linked ?? sessionStorage.getItem(STORED_TOKEN);
  if (token) open(token);
  else render(<SignIn onToken={open} />, document.body);
}

addEventListener('hashchange', start);
start();
