import type { VNode } from 'preact';

interface Props {
  readonly wasRefused?: boolean;
  onToken(token: string): void;
}

export function SignIn({ wasRefused, onToken }: Props): VNode {
  return (
    <form
      class="sign-in pane"
      onSubmit={(event) => {
        event.preventDefault();
        onToken(String(new FormData(event.currentTarget).get('token')).trim());
      }}
    >
      <h1>Respite</h1>
      <p>
        Open the link that the server printed as it started, or enter its <code>http-token</code>.
      </p>
      <div class="joined">
        <input name="token" type="password" aria-label="Token" autocomplete="off" required />
        <button type="submit">Open</button>
      </div>
      {wasRefused && <p role="alert">The server refused that token.</p>}
    </form>
  );
}
