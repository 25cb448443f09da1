import { type InputHTMLAttributes, type ReactNode, useRef, useState } from 'react';

interface Props extends Omit<InputHTMLAttributes<HTMLInputElement>, 'value'> {
  value: string;
  /** On Enter or on leaving the field, if the text has changed. */
  onCommit(text: string): unknown;
  onType?(text: string): void;
  /** After a commit, or Escape. */
  onDone?(): void;
}

/** Text that is edited in place. One visit is one edit. */
export function TextCell({
  value,
  onCommit,
  onType,
  onDone,
  onKeyDown,
  className = '',
  ...rest
}: Props): ReactNode {
  const [typed, setTyped] = useState<string | null>(null);
  const escaped = useRef(false);

  async function finish(): Promise<void> {
    if (!escaped.current && typed !== null && typed !== value) await onCommit(typed);
    escaped.current = false;
    setTyped(null);
    onDone?.();
  }
  return (
    <input
      {...rest}
      className={`cell-input ${className}`}
      spellCheck={false}
      value={typed ?? value}
      onFocus={({ target }) => target.select()}
      onChange={({ target }) => {
        setTyped(target.value);
        onType?.(target.value);
      }}
      onBlur={finish}
      onKeyDown={(event) => {
        escaped.current = event.key === 'Escape';
        if (event.key === 'Enter' || event.key === 'Escape') event.currentTarget.blur();
        onKeyDown?.(event);
      }}
    />
  );
}
