import { Button, Group, Modal, Stack, Text, UnstyledButton } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import { useState, type ReactNode } from 'react';
import type { OutcomeOf } from '../../core/operations/run.ts';
import { counted } from '../../core/words.ts';
import type { Close } from '../dialogs/show-dialog.ts';
import { useCounts } from '../engine/use-counts.ts';
import { frameFor } from '../gating/gate-actions.ts';
import { GateMarks, gatesOn } from '../plot/GateMarks.tsx';
import { Plot } from '../plot/Plot.tsx';
import { useInk } from '../plot/ink.ts';
import { formatCount, formatPercent } from '../shared/format.ts';
import { axesOf, axesOfGate } from '../state/axes.ts';
import { focusOn } from '../state/focus.ts';
import { useStore } from '../state/store.ts';

export type Check = OutcomeOf<'check'>['checks'][number];

const SUSPECTS = [
  { kind: 'intruders', colour: '#d55e00', text: 'inside, but like cells outside it' },
  { kind: 'missed', colour: '#0072b2', text: 'outside, but like cells inside it' },
] as const;

function Suspects({ check }: { check: Check }): ReactNode {
  const { document, view } = useStore();
  const ink = useInk();
  const focus = focusOn(document, check.id!);
  const { gate, parent } = focus.nodes.get(check.population)!;
  const frame = frameFor(focus, axesOfGate(gate) ?? axesOf(focus, view.axes, null), 340);
  const dots = { sample: check.id!, style: 'dots' as const };
  return (
    <Stack gap={2}>
      <Plot
        frame={frame}
        label="Suspect events"
        layers={[
          { ...dots, population: parent, colour: ink.faint },
          ...SUSPECTS.map(({ kind, colour }) => ({
            ...dots,
            population: null,
            colour,
            only: check[kind].events,
          })),
        ]}
      >
        <GateMarks
          frame={frame}
          gates={gatesOn(frame, [gate], parent)}
          counts={useCounts(check.id!).data}
          tailored={() => false}
        />
      </Plot>
      {SUSPECTS.map(({ kind, colour, text }) => (
        <Group key={kind} gap={8} ml={74}>
          <span className="swatch" style={{ background: colour }} />
          {formatCount(check[kind].count)} {text}
        </Group>
      ))}
    </Stack>
  );
}

/** Closes with the gate that is to be corrected. */
export function CheckDialog({ checks, close }: { checks: Check[]; close: Close<Check> }): ReactNode {
  const [shown, setShown] = useState(checks[0]);

  const doubtful = checks.filter(({ needsLook }) => needsLook).length;
  return (
    <Modal opened title="Check my references" size={900} onClose={() => close(null)}>
      <Text size="sm" c="dimmed" role="status">
        {doubtful > 0 ? `To look at: ${counted(doubtful, 'gate')}.` : 'No gate stands out.'} Each is compared
        with what all the references together teach, so a mistake that they share does not show.
      </Text>
      <Group mt="sm" align="start" wrap="nowrap">
        <div className="scroll" style={{ height: 450, flex: 1 }}>
          <table className="table">
            <thead>
              <tr>
                <th>Reference</th>
                <th>Population</th>
                <th className="number">Disagrees</th>
              </tr>
            </thead>
            <tbody>
              {checks.map((check, index) => (
                <tr
                  key={index}
                  className="choosable"
                  aria-current={check === shown}
                  onClick={() => setShown(check)}
                >
                  <td>{check.sample}</td>
                  <td title={check.path}>
                    <UnstyledButton fz="sm">{check.path.split('/').at(-1)}</UnstyledButton>
                  </td>
                  <td className={check.needsLook ? 'number caution' : 'number'}>
                    {check.needsLook && <IconAlertTriangle size={13} title="Needs a look" />}{' '}
                    {formatPercent(100 * check.disagreement)}
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
        <Suspects check={shown} />
      </Group>
      <Group justify="end" mt="sm">
        <Button data-autofocus onClick={() => close(shown)}>
          Go to this gate
        </Button>
      </Group>
    </Modal>
  );
}
