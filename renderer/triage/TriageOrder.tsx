import { Anchor, Stack, Switch } from '@mantine/core';
import type { ReactNode } from 'react';
import { useAnswer } from '../engine/use-answer.ts';
import { setView, useStore } from '../state/store.ts';

/** The worklist's choice of order, once there are scores. */
export function TriageOrder(): ReactNode {
  const hasScores = useStore(({ document }) => Object.keys(document.triages).length > 0);
  const byTriage = useStore(({ view }) => view.byTriage);
  const { data: stale = [] } = useAnswer('staleTriages', hasScores && byTriage ? {} : null);
  if (!hasScores) return null;
  return (
    <Stack className="section" gap="xs">
      <Switch
        label="By triage score"
        checked={byTriage}
        onChange={({ target }) => setView({ byTriage: target.checked })}
      />
      {stale.length > 0 && (
        <div className="notice">
          Scores that are out of date are not used.{' '}
          <Anchor
            component="button"
            inherit
            c="inherit"
            underline="always"
            onClick={() => setView({ screen: 'triage' })}
          >
            Go to Triage
          </Anchor>
        </div>
      )}
    </Stack>
  );
}
