import { Text, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { FormDialog } from './FormDialog.tsx';
import { type Close, showDialog } from './show-dialog.ts';

interface Wording {
  action?: string;
  note?: string;
}

function TextDialog({
  title,
  first,
  action = 'OK',
  note,
  close,
}: { title: string; first: string; close: Close<string> } & Wording): ReactNode {
  const [text, setText] = useState(first);
  return (
    <FormDialog
      title={title}
      action={action}
      disabled={text.trim() === ''}
      onSubmit={() => close(text.trim())}
      onCancel={() => close(null)}
    >
      {note && <Text size="sm">{note}</Text>}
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

export function askText(title: string, first = '', wording: Wording = {}): Promise<string | null> {
  return showDialog((close) => <TextDialog title={title} first={first} {...wording} close={close} />);
}
