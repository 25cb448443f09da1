import { Checkbox } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ClusterModel } from '../../core/gating/models/clusters/model.ts';
import type { Output } from '../../core/api/requests.ts';
import { edit } from '../gating/gate-actions.ts';
import { rampColour, useInk } from '../plot/ink.ts';
import { formatCount, formatPercent, formatValue } from '../shared/format.ts';
import { TextCell } from '../shared/TextCell.tsx';
import { titlesOf } from './titles.ts';

export type Counted = Output<'clusters'>['clusters'][number];

/** An estimate this small is no more than a Gaussian's tail. */
const formatShare = (share: number): string => (share < 0.0005 ? '–' : formatPercent(100 * share));

interface Props {
  group: string;
  model: ClusterModel;
  clusters: Counted[];
  total: number;
  ticked: Counted[];
  onTick(clusters: Counted[]): void;
}

export function HeatMap({ group, model, clusters, total, ticked, onTick }: Props): ReactNode {
  const { ramp } = useInk();
  const titles = titlesOf(model.channels);
  return (
    <div className="scroll" tabIndex={0} role="region" aria-label="Heat map of markers">
      <table className="table heat-map">
        <thead>
          <tr>
            <th colSpan={2}>Cluster</th>
            <th className="number">Events</th>
            <th className="number">Share</th>
            {titles.map((title, j) => (
              <th key={j} className="level upright" title={title}>
                <span>{title}</span>
              </th>
            ))}
            <th className="number" title="Its events that lie in a pile at the end of some detector's range">
              Saturated
            </th>
            <th
              className="number"
              title="Its cells that are estimated to lie under the threshold, unrecorded"
            >
              Lost
            </th>
          </tr>
        </thead>
        <tbody>
          {clusters.map((cluster) => {
            const { name, colour, count, components, levels, naiveCentre, saturated, lost } = cluster;
            const isTicked = ticked.includes(cluster);
            return (
              <tr key={components.join()} data-ticked={isTicked}>
                <td className="tick" style={{ borderLeftColor: colour }}>
                  <Checkbox
                    aria-label={`Choose ${name}`}
                    checked={isTicked}
                    onChange={() =>
                      onTick(isTicked ? ticked.filter((other) => other !== cluster) : [...ticked, cluster])
                    }
                  />
                </td>
                <td className="name">
                  <TextCell
                    aria-label="Name of the cluster"
                    title={name}
                    value={name}
                    onCommit={(text) =>
                      edit({ type: 'renameCluster', group, component: components[0], name: text })
                    }
                  />
                </td>
                <td className="number">{formatCount(count)}</td>
                <td className="number">{formatPercent(total > 0 ? (100 * count) / total : null)}</td>
                {levels.map((level, j) => (
                  <td
                    key={j}
                    className="level"
                    style={{ background: rampColour(ramp, level) }}
                    title={`${titles[j]}: ${formatValue(naiveCentre[j])}`}
                    onClick={() => onTick([cluster])}
                  />
                ))}
                <td className="number">{formatShare(saturated)}</td>
                <td className={cluster.extrapolated ? 'number caution' : 'number'}>
                  {cluster.extrapolated && '≈ '}
                  {formatShare(lost)}
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
