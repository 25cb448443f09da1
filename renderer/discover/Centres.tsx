import type { ReactNode } from 'react';
import type { ClusterModel } from '../../core/gating/models/clusters/model.ts';
import { RampKey } from '../plot/RampKey.tsx';
import { formatValue } from '../shared/format.ts';
import type { Counted } from './HeatMap.tsx';
import { titlesOf } from './titles.ts';

/** Where a cluster lies as it was recorded, and where it would without the instrument's limits. */
export function Centres({ model, cluster }: { model: ClusterModel; cluster?: Counted }): ReactNode {
  if (!cluster)
    return (
      <footer className="centres footnote">
        Tick one cluster to see its corrected centre.
        <RampKey low="Dim" high="Bright" />
      </footer>
    );
  const rows = { Corrected: cluster.centre, 'As recorded': cluster.naiveCentre };
  return (
    <footer className="centres" tabIndex={0} role="region" aria-label={`Centre of ${cluster.name}`}>
      <table className="table">
        <thead>
          <tr>
            <th>Centre</th>
            {titlesOf(model.channels).map((title, j) => (
              <th key={j} className="number">
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {Object.entries(rows).map(([title, values]) => (
            <tr key={title}>
              <th>{title}</th>
              {values.map((value, j) => (
                <td key={j} className="number">
                  {formatValue(value)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {cluster.extrapolated && (
        <p className="notice">
          Most of this cluster lies under the threshold, so its corrected centre and its lost share are rough.
        </p>
      )}
    </footer>
  );
}
