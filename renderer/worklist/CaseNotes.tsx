import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Listed } from '../../core/session/sign-off.ts';
import { counted } from '../../core/words.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { formatTime } from '../shared/format.ts';
import { useStore } from '../state/store.ts';

/** Its signature, doubts, warnings and comments. */
export function CaseNotes({ listed: { id, status, doubtful, samples } }: { listed: Listed }): ReactNode {
  const { cases, files } = useStore((state) => state.document);
  const { signature, comments = [] } = cases[id] ?? {};
  const warnings = new Set(samples.flatMap((sample) => files[sample]?.warnings ?? []));
  if (!signature && doubtful.length + comments.length + warnings.size === 0) return null;
  const signed = signature && `${signature.signer} on ${formatTime(signature.time)}`;
  return (
    <Stack className="section" gap={8} style={{ overflowWrap: 'anywhere' }}>
      {signed &&
        (status === 'signed' ? (
          <div role="status">Signed by {signed}.</div>
        ) : (
          <div className="notice" role="status">
            <b>Changed since signing.</b> It was signed by {signed}.
          </div>
        ))}
      {doubtful.length > 0 && status !== 'signed' && (
        <Group className="notice" justify="space-between" gap={6}>
          {counted(doubtful.length, 'doubtful gate')}
          <CommandButton id="review-case" label="Look (R)" />
        </Group>
      )}
      {[...warnings].map((warning) => (
        <div key={warning} className="notice">
          {warning}
        </div>
      ))}
      {comments.map(({ time, user, text }, index) => (
        <div key={index}>
          <div style={{ whiteSpace: 'pre-wrap' }}>{text}</div>
          <small className="dim">
            {user}, {formatTime(time)}
          </small>
        </div>
      ))}
    </Stack>
  );
}
