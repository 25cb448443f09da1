import { Group, Progress } from '@mantine/core';
import { IconCheck } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { MarkerReport } from '../../core/operations/markers/report.ts';

const LEVELS = { higher: 'Higher', lower: 'Lower', mixed: 'No clear shift' };

export function MarkerTable({ report: { markers, subsamples, unit } }: { report: MarkerReport }): ReactNode {
  return (
    <div className="scroll" style={{ height: unit === 'event' ? 250 : 400, flex: 1 }} tabIndex={0}>
      <table className="table" aria-label="Markers">
        <thead>
          <tr>
            <th>Marker</th>
            <th>Against the rest</th>
            {unit === 'sample' && <th>Most telling in</th>}
            <th>Chosen, in {subsamples} tries</th>
          </tr>
        </thead>
        <tbody>
          {markers.map(({ name, chosen, frequency, level, where }) => (
            <tr key={name} className={frequency === 0 ? 'dim' : undefined}>
              <td
                className="clip"
                title={name}
                style={{ maxWidth: 240, fontWeight: chosen ? 650 : undefined }}
              >
                {name} {chosen && <IconCheck size={13} stroke={3} title="Chosen" />}
              </td>
              <td>{LEVELS[level]}</td>
              {unit === 'sample' && (
                <td className="clip" title={where ?? undefined} style={{ maxWidth: 150 }}>
                  {where}
                </td>
              )}
              <td>
                <Group gap={8} wrap="nowrap">
                  <Progress w={80} value={100 * frequency} aria-label={name} />
                  {Math.round(frequency * subsamples)}
                </Group>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
