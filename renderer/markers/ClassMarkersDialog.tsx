import { Group, NativeSelect, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { CLASS_METHOD } from '../../core/operations/markers/of-class.ts';
import { classesIn } from '../../core/operations/triage/classes.ts';
import { detailOf } from '../../core/session/cases.ts';
import { type Document, samplesOf } from '../../core/session/document.ts';
import type { Close } from '../dialogs/show-dialog.ts';
import { detailsIn } from '../state/focus.ts';
import { MarkersDialog } from './MarkersDialog.tsx';

const FIRST_METHOD: typeof CLASS_METHOD = 'hhsvm-path';

export interface ClassDetail {
  detail: string;
  /** The rarest first. */
  values: string[];
}

/** The details that divide a group's samples into classes, those with the fewest first. */
export function classDetailsIn(document: Document, group: string): ClassDetail[] {
  const samples = samplesOf(document, group);
  return detailsIn(document, group)
    .map((detail) => ({ detail, values: classesIn(samples.map((sample) => detailOf(sample, detail))) }))
    .filter(({ values }) => values.length > 1)
    .sort((a, b) => a.values.length - b.values.length);
}

interface Props {
  group: string;
  details: ClassDetail[];
  close: Close<unknown>;
}

export function ClassMarkersDialog({ group, details, close }: Props): ReactNode {
  const [{ detail, values }, setDetail] = useState(details[0]);
  const [wanted, setWanted] = useState('');
  const value = values.includes(wanted) ? wanted : values[0];
  const subject = (
    <Group gap="xs" align="end" wrap="nowrap">
      <NativeSelect
        label="Samples whose"
        value={detail}
        data={details.map((each) => each.detail)}
        onChange={({ target }) => setDetail(details.find((each) => each.detail === target.value)!)}
      />
      <NativeSelect
        label="is"
        value={value}
        data={values}
        onChange={({ target }) => setWanted(target.value)}
      />
      <Text size="sm" pb={4}>
        against the others
      </Text>
    </Group>
  );
  return (
    <MarkersDialog
      scope={{ group }}
      question={{ detail, class: value }}
      subject={subject}
      firstMethod={FIRST_METHOD}
      close={close}
    />
  );
}
