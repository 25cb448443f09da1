import { Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Triaged } from '../../core/session/triage-record.ts';
import { comparedWith } from '../../core/operations/triage/tables.ts';
import type { TriageRecord } from '../../core/session/records.ts';
import { sentence } from '../shared/format.ts';
import { useFocus } from '../state/focus.ts';
import { DriverPlot } from './DriverPlot.tsx';
import { driverValues } from './format.ts';

interface Props {
  record: TriageRecord;
  triaged: Triaged;
  /** The place of the driver whose plot is shown. */
  place: number;
  onChoose(place: number): void;
}

/** What drove the score of the sample in focus. */
export function Reasons({ record, triaged, place, onChoose }: Props): ReactNode {
  const { sample } = useFocus();
  const { drivers, cautions, suggested } = triaged;
  const isMildest = suggested === record.classes.length - 1;
  return (
    <aside className="side right wide" aria-label="Reasons">
      <div className="scroll">
        <Stack className="section" gap="xs">
          <Text component="h2" fw={600} className="clip">
            {sample.name}
          </Text>
          {cautions.map((caution) => (
            <div key={caution} className="notice">
              {sentence(caution)}.
            </div>
          ))}
          <span className="dim">
            {drivers.length === 0
              ? 'No one population moved its score.'
              : `What ${isMildest ? 'lowered' : 'raised'} its score most:`}
          </span>
          {drivers.map((driver, index) => {
            const [value, usual] = driverValues(driver);
            return (
              <button
                key={driver.population}
                type="button"
                className="driver"
                aria-pressed={index === place}
                onClick={() => onChoose(index)}
              >
                <b>{driver.name}</b>
                <span>
                  {driver.channel
                    ? `Median ${driver.channel.marker} of ${value}`
                    : `${value} of ${record.byGates ? 'parent' : 'events'}`}
                  , against {usual} in {comparedWith(record, suggested)}
                </span>
              </button>
            );
          })}
          {drivers[place] && <DriverPlot record={record} driver={drivers[place]} />}
        </Stack>
      </div>
    </aside>
  );
}
