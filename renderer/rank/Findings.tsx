import { Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Description } from '../../core/operations/rank/describe.ts';
import { formatCount, formatPercent, formatValue, sentence } from '../shared/format.ts';
import { Curves } from './Curves.tsx';
import type { ResultProps } from './RankPlot.tsx';

const SHOWN_MARKERS = 6;
/** In spreads: the length of a full bar. */
const FULL_SHIFT = 4;

function Differences({
  description: { differences, isCluster, cohesion, groups },
}: {
  description: Description;
}): ReactNode {
  return (
    <Stack className="section" gap={8}>
      <h2 className="heading">The selected cells</h2>
      <div>
        {isCluster === null
          ? 'They are too few to show a pattern.'
          : isCluster
            ? `They form ${groups > 1 ? `${groups} clusters` : 'a cluster'}: `
            : 'They are scattered, like noise: '}
        {isCluster !== null && `${Math.round(100 * cohesion)}% of their nearest neighbours are selected too.`}
      </div>
      <table className="differences">
        <thead>
          <tr>
            <th colSpan={2}>Median</th>
            <th>These</th>
            <th>Others</th>
          </tr>
        </thead>
        <tbody>
          {differences.slice(0, SHOWN_MARKERS).map(({ channel, marker, selected, others, shift }) => {
            const width = 50 * Math.min(1, Math.abs(shift) / FULL_SHIFT);
            return (
              <tr key={channel}>
                <th scope="row" className="clip" title={marker}>
                  {marker}
                </th>
                <td>
                  <div style={{ width: `${width}%`, marginLeft: `${shift > 0 ? 50 : 50 - width}%` }} />
                </td>
                <td className="number">{formatValue(selected)}</td>
                <td className="number">{formatValue(others)}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </Stack>
  );
}

export function Findings({ ranking, model, rate, burden }: ResultProps): ReactNode {
  const isQuantified = burden?.finding === 'quantified';
  const cautions = [
    ...(burden?.cautions.map((caution) => `${caution}.`) ?? []),
    ...ranking.notes,
    ...(rate < model.leastRate ? ['The references have too few events to test so low a rate.'] : []),
  ];
  return (
    <aside className="side right wide" aria-label="Findings">
      <div className="scroll" tabIndex={0}>
        <Stack className="section" gap={8}>
          <Text component="h2" fw={600} size="lg" role="status">
            {!burden
              ? 'Ranking…'
              : isQuantified
                ? formatPercent((100 * burden.count) / burden.events)
                : sentence(burden.finding)}
          </Text>
          {burden && (
            <dl className="facts">
              <dt>Selected events</dt>
              <dd data-count>{burden.finding === 'failed tube' ? '–' : formatCount(burden.count)}</dd>
              <dt>95% interval</dt>
              <dd>{burden.interval.map((bound) => formatCount(Math.round(bound))).join(' to ')}</dd>
              <dt>Expected false positives</dt>
              <dd>{formatValue(Number(burden.background.toPrecision(2)))}</dd>
              <dt>Out of</dt>
              <dd>{formatCount(burden.events)}</dd>
            </dl>
          )}
          {cautions.map((caution) => (
            <div key={caution} className="notice">
              {sentence(caution)}
            </div>
          ))}
        </Stack>
        {burden?.description && <Differences description={burden.description} />}
        {model.trial && <Curves trial={model.trial} rate={rate} />}
      </div>
    </aside>
  );
}
