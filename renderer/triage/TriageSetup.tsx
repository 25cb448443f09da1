import { ActionIcon, Button, Input, NativeSelect, Stack } from '@mantine/core';
import { IconArrowUp } from '@tabler/icons-react';
import { sort } from 'd3-array';
import { useState, type ReactNode } from 'react';
import { isClass, isSameClass, MOST_CLASSES, proposedOrder } from '../../core/operations/triage/classes.ts';
import { detailOf } from '../../core/session/cases.ts';
import { samplesOf } from '../../core/session/document.ts';
import type { TriageRecord } from '../../core/session/records.ts';
import type { FeatureSet } from '../../core/session/triage-record.ts';
import { counted } from '../../core/words.ts';
import { operate } from '../engine/connection.ts';
import { GroupSelect } from '../shared/GroupSelect.tsx';
import { MethodSelect } from '../shared/MethodSelect.tsx';
import { attempt } from '../shared/messages.tsx';
import { detailsIn, useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';

const FEATURE_TITLES: Record<FeatureSet, string> = {
  screened: 'Every marker in every population',
  'by-population': 'One summary for each population',
  'by-marker': 'One summary for each marker',
  'own-mix': "The same, by each sample's own mix",
};
const CLASS_HEADING = /class|diagnos|imitates|condition|status/i;

interface OrderProps {
  classes: string[];
  known: string[];
  onChange(order: string[]): void;
}

function Severity({ classes, known, onChange }: OrderProps): ReactNode {
  return (
    <Input.Wrapper size="xs" labelElement="div" label="Classes, the most severe first">
      <ol className="severity">
        {classes.map((name, place) => (
          <li key={name}>
            <span className="clip spacer" title={name}>
              {name}
            </span>
            <span className="dim">{known.filter((own) => isSameClass(own, name)).length}</span>
            <ActionIcon
              size="sm"
              variant="subtle"
              aria-label={`Make ${name} more severe`}
              style={{ visibility: place === 0 ? 'hidden' : undefined }}
              onClick={() => onChange(classes.toSpliced(place - 1, 2, name, classes[place - 1]))}
            >
              <IconArrowUp size={14} />
            </ActionIcon>
          </li>
        ))}
      </ol>
    </Input.Wrapper>
  );
}

/** What to learn from. */
export function TriageSetup({ last, children }: { last?: TriageRecord; children: ReactNode }): ReactNode {
  const { group, gates } = useFocus();
  const document = useStore((state) => state.document);
  const isBusy = useStore(({ progress }) => progress !== null);
  const [chosen, setChosen] = useState(last?.detail);
  const [order, setOrder] = useState(last?.classes ?? []);
  const [wantsGates, setWantsGates] = useState(last?.byGates ?? true);
  const [features, setFeatures] = useState(last?.features ?? 'screened');
  const [method, setMethod] = useState(last?.method);

  const details = detailsIn(document, group.id);
  const samples = samplesOf(document, group.id);
  const detail =
    details.find((name) => name === chosen) ?? details.find((name) => CLASS_HEADING.test(name)) ?? '';
  const known = samples.map((sample) => detailOf(sample, detail)).filter(isClass);
  // A class that is new since the order was set goes first, where it cannot be overlooked.
  const classes = sort(proposedOrder(known), (name) => order.findIndex((own) => isSameClass(own, name)));
  const isUsable = classes.length >= 2 && classes.length <= MOST_CLASSES;
  const byGates = wantsGates && gates.length > 0;
  const request = { detail, order: classes, byGates, features, method };

  return (
    <aside className="side left" aria-label="What to learn from">
      <div className="scroll">
        <Stack className="section" gap="xs">
          <GroupSelect />
          <NativeSelect
            label="Known classes are in"
            value={detail}
            data={[
              { value: '', label: details.length > 0 ? 'Choose a detail' : 'No details yet', disabled: true },
              ...details.map((name) => ({ value: name, label: name })),
            ]}
            onChange={({ target }) => setChosen(target.value)}
          />
          {isUsable ? (
            <Severity classes={classes} known={known} onChange={setOrder} />
          ) : (
            detail !== '' && (
              <div className="notice">
                It has {counted(classes.length, 'value')}. Triage takes 2 to {MOST_CLASSES} classes.
              </div>
            )
          )}
          <NativeSelect
            label="Populations"
            value={byGates ? 'gates' : 'clusters'}
            data={[
              { value: 'gates', label: 'From the gates', disabled: gates.length === 0 },
              { value: 'clusters', label: 'Found automatically' },
            ]}
            onChange={({ target }) => setWantsGates(target.value === 'gates')}
          />
          <NativeSelect
            label="Marker levels"
            value={features}
            data={Object.entries(FEATURE_TITLES).map(([value, label]) => ({ value, label }))}
            onChange={({ target }) => setFeatures(target.value as FeatureSet)}
          />
          <MethodSelect job="triage" value={method} onChange={setMethod} />
          <Button
            size="sm"
            disabled={!isUsable || isBusy}
            onClick={() => attempt(() => operate('triage', { group: group.id }, request))}
          >
            Score the samples
          </Button>
        </Stack>
        {children}
      </div>
    </aside>
  );
}
