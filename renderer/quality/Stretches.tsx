import { Button, CloseButton, Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Stretch, Suspect } from '../../core/gating/acquisition/assess.ts';
import type { SampleQuality } from '../../core/operations/quality/operation.ts';
import { counted, listed } from '../../core/words.ts';
import { TextCell } from '../shared/TextCell.tsx';
import { formatPercent } from '../shared/format.ts';
import { showError } from '../shared/messages.tsx';
import { markerOf, ownAxis } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';
import { clockOf } from './TimePlot.tsx';

const CAUSES: Record<Suspect['cause'], string> = {
  clog: 'Clog or bubble',
  burst: 'Burst of events',
  shift: 'Sudden shift',
  drift: 'Drift',
  marked: 'Like those you marked',
};

interface Props {
  quality: SampleQuality;
  events: number;
  onChange(leftOut: Stretch[]): void;
}

const shown = (time: number): string => String(Number(time.toFixed(time < 1000 ? 2 : 0)));

export function Suspects({ quality, events, onChange }: Props): ReactNode {
  const { group } = useFocus();
  const { suspects, flagged, leftOut, time } = quality;
  const { factor, unit } = clockOf(quality);
  const isLeftOut = ({ from, to }: Stretch): boolean =>
    !!leftOut?.some((own) => own.from <= from && own.to >= to);
  return (
    <Stack className="section" gap={10}>
      <h2 className="heading">Suspect stretches</h2>
      <Text size="sm" role="status">
        {flagged === 0
          ? 'None was found.'
          : `${counted(flagged, 'event')}, or ${formatPercent((100 * flagged) / events)}.`}
      </Text>
      {suspects.map(({ from, to, cause, channels }) => (
        <div key={from}>
          {CAUSES[cause]}
          <Text size="xs" c="dimmed">
            {shown(from * factor)} to {shown(to * factor)}
            {unit}
            {channels.length > 0 &&
              `, in ${listed(
                channels.map((name) => markerOf(group, ownAxis(name))),
                3,
              )}`}
          </Text>
        </div>
      ))}
      {time !== null && flagged > 0 && (
        <Button
          disabled={suspects.every(isLeftOut)}
          onClick={() => onChange([...(leftOut ?? []), ...suspects])}
        >
          Leave them out
        </Button>
      )}
    </Stack>
  );
}

export function TimeGate({ quality, events, onChange }: Props): ReactNode {
  const leftOut = quality.leftOut ?? [];
  const { factor, unit } = clockOf(quality);
  function retime(index: number, side: keyof Stretch, text: string): void {
    const changed = { ...leftOut[index], [side]: Number(text.trim().replace(',', '.') || NaN) / factor };
    if (changed.from < changed.to) onChange(leftOut.with(index, changed));
    else showError('a stretch needs two times, with the earlier first.');
  }
  return (
    <Stack className="section" gap={8}>
      <h2 className="heading">Time gate</h2>
      <Text size="sm">
        {leftOut.length === 0 && quality.leftOutEvents === 0
          ? 'Every event counts. Drag on the plot to leave a stretch out.'
          : `It leaves out ${counted(quality.leftOutEvents, 'event')}, or ${formatPercent((100 * quality.leftOutEvents) / events)}.`}
      </Text>
      {!quality.leftOut && (
        <div className="notice">It was reshaped under Gating. A change here replaces that.</div>
      )}
      {leftOut.map((stretch, index) => (
        <Group key={stretch.from} gap={5} wrap="nowrap">
          {(['from', 'to'] as const).map((side) => (
            <TextCell
              key={side}
              className="boxed number"
              aria-label={`Stretch ${index + 1} ${side}`}
              value={shown(stretch[side] * factor)}
              onCommit={(text) => retime(index, side, text)}
            />
          ))}
          {unit}
          <CloseButton
            size="sm"
            aria-label={`Count stretch ${index + 1} again`}
            onClick={() => onChange(leftOut.toSpliced(index, 1))}
          />
        </Group>
      ))}
    </Stack>
  );
}
