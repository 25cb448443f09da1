import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { cautionsFor } from '../../core/session/cautions.ts';
import type { Listed } from '../../core/session/sign-off.ts';
import { counted } from '../../core/words.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { CautionList } from '../shared/Cautions.tsx';
import { formatTime } from '../shared/format.ts';
import { useStore } from '../state/store.ts';

/** Its signature, doubts, warnings and comments. */
export function CaseNotes({ listed: { id, status, doubtful, samples } }: { listed: Listed }): ReactNode {
  const document = useStore((state) => state.document);
  const { signature, comments = [] } = document.cases[id] ?? {};
  const cautions = samples.flatMap((sample) => {
    const own = document.samples[sample] ? cautionsFor(document, sample) : [];
    const tube = samples.length > 1 ? `${document.samples[sample]?.name}: ` : '';
    return own.map((caution) => ({ ...caution, message: tube + caution.message }));
  });
  if (!signature && doubtful.length + comments.length + cautions.length === 0) return null;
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
      <CautionList cautions={cautions} />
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
