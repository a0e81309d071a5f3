import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { SECONDS_IN } from '../format';

interface Props {
  readonly label: string;
  readonly action: string;
  readonly initial?: string;
  onSubmit(milliseconds: number): void;
}

/** Takes a positive time, such as `90`, `15m` or `1.5h`. */
export function DurationForm({ label, action, initial = '', onSubmit }: Props): VNode {
  const [text, setText] = useState(initial);
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit(Math.ceil(Number.parseFloat(text) * (SECONDS_IN[text.slice(-1)] ?? 1) * 1000));
  };
  return (
    <form class="joined" onSubmit={submit}>
      <input
        aria-label={label}
        title="Seconds, or a number with s, m, h or d"
        placeholder="15m"
        pattern="(?=.*[1-9])\d+(\.\d+)?[smhd]?"
        required
        size={4}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <button type="submit">{action}</button>
    </form>
  );
}
