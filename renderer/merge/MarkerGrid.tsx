import type { ReactNode } from 'react';
import type { MarkerView } from '../../core/operations/merge/preview.ts';
import { useStore } from '../state/store.ts';

function Cell({ marker: { detectors, drifts }, tube }: { marker: MarkerView; tube: number }): ReactNode {
  if (detectors[tube] === null) return <td title="To be imputed" />;
  const isShifted = drifts[tube] > 0;
  const title = `Measured in ${detectors[tube]}${isShifted ? ', and shifted against the other tubes' : ''}`;
  return (
    <td title={title} className={isShifted ? 'shifted' : 'measured'}>
      {isShifted ? '!' : '•'}
    </td>
  );
}

/** Which tube has which marker. */
export function MarkerGrid({ samples, markers }: { samples: string[]; markers: MarkerView[] }): ReactNode {
  const records = useStore(({ document }) => document.samples);
  return (
    <>
      <table className="table marker-table">
        <thead>
          <tr>
            <th>Tube</th>
            {markers.map(({ title, isControl }) => (
              <th
                key={title}
                className={isControl ? 'upright dim' : 'upright'}
                title={isControl ? 'An isotype control' : title}
              >
                <span>{title}</span>
              </th>
            ))}
            <td className="rest" />
          </tr>
        </thead>
        <tbody>
          {samples.map((id, tube) => (
            <tr key={id}>
              <th scope="row">{records[id].name}</th>
              {markers.map((marker) => (
                <Cell key={marker.title} marker={marker} tube={tube} />
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <p className="footnote">
        A dot is measured. An empty cell will be imputed: estimated from a like cell of another tube.
      </p>
    </>
  );
}
