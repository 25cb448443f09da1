import { TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { FormDialog } from './FormDialog.tsx';
import { type Close, showDialog } from './show-dialog.ts';

function TextDialog({
  title,
  first,
  close,
}: {
  title: string;
  first: string;
  close: Close<string>;
}): ReactNode {
  const [text, setText] = useState(first);
  return (
    <FormDialog
      title={title}
      action="OK"
      disabled={text.trim() === ''}
      onSubmit={() => close(text.trim())}
      onCancel={() => close(null)}
    >
      <TextInput
        data-autofocus
        aria-label={title}
        value={text}
        onFocus={({ target }) => target.select()}
        onChange={({ target }) => setText(target.value)}
      />
    </FormDialog>
  );
}

export function askText(title: string, first = ''): Promise<string | null> {
  return showDialog((close) => <TextDialog title={title} first={first} close={close} />);
}
