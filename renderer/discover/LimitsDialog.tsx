import { Anchor, NumberInput, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { ClusterChannel } from '../../core/gating/models/clusters/model.ts';
import type { Interval } from '../../core/cytometry/dimension.ts';
import { FormDialog } from '../dialogs/FormDialog.tsx';
import type { Close } from '../dialogs/show-dialog.ts';
import { titlesOf } from './titles.ts';

type Limits = Pick<ClusterChannel, 'censor' | 'truncate'>;
/** By detector, in place of those that were found. */
export type GivenLimits = ReadonlyMap<string, Limits>;

const FIELDS = [
  { title: 'Threshold', kind: 'truncate', side: 0 },
  { title: 'Lower pile', kind: 'censor', side: 0 },
  { title: 'Upper pile', kind: 'censor', side: 1 },
] as const;

const isMuddled = ({ censor: [low, high], truncate: [threshold] }: Limits): boolean =>
  high !== null && Math.max(low ?? -Infinity, threshold ?? -Infinity) >= high;

interface Props {
  found: ClusterChannel[];
  given: GivenLimits;
  close: Close<GivenLimits>;
}

export function LimitsDialog({ found, given: first, close }: Props): ReactNode {
  const [given, setGiven] = useState(first);
  const [resets, setResets] = useState(0);
  function change(
    channel: ClusterChannel,
    { kind, side }: (typeof FIELDS)[number],
    value: number | null,
  ): void {
    const { censor, truncate } = given.get(channel.name) ?? channel;
    const limits = { censor, truncate };
    setGiven(
      new Map(given).set(channel.name, { ...limits, [kind]: limits[kind].with(side, value) as Interval }),
    );
  }
  return (
    <FormDialog
      title="The instrument's limits"
      action="Use these limits"
      size="lg"
      disabled={given.values().some(isMuddled)}
      onSubmit={() => close(given)}
      onCancel={() => close(null)}
    >
      <Text size="sm">
        Cells under a threshold were never recorded. Cells in a pile may truly lie anywhere beyond it. Leave a
        field empty where there is no limit.
      </Text>
      <div className="scroll" style={{ flex: 'auto', maxHeight: '55vh' }}>
        <table className="table" key={resets}>
          <thead>
            <tr>
              <th>Channel</th>
              {FIELDS.map(({ title }) => (
                <th key={title}>{title}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {found.map((channel) => {
              const title = titlesOf([channel])[0];
              const limits = given.get(channel.name) ?? channel;
              return (
                <tr key={channel.name} style={{ height: 38 }}>
                  <td>{title}</td>
                  {FIELDS.map((field) => (
                    <td key={field.title}>
                      <NumberInput
                        hideControls
                        aria-label={`${field.title} of ${title}`}
                        decimalScale={3}
                        error={isMuddled(limits)}
                        defaultValue={limits[field.kind][field.side] ?? ''}
                        onValueChange={({ floatValue }, { event }) =>
                          event && change(channel, field, floatValue ?? null)
                        }
                      />
                    </td>
                  ))}
                </tr>
              );
            })}
          </tbody>
        </table>
      </div>
      <Anchor
        component="button"
        type="button"
        size="xs"
        c="var(--accent)"
        ta="left"
        onClick={() => {
          setGiven(new Map());
          setResets(resets + 1);
        }}
      >
        Go back to those that Sluice found
      </Anchor>
    </FormDialog>
  );
}
