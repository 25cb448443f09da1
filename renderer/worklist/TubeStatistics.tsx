import type { ReactNode } from 'react';
import type { Interval } from '../../core/cytometry/dimension.ts';
import { standingOf } from '../../core/session/cases.ts';
import { countOf, shareOf, useCounts } from '../engine/use-counts.ts';
import { edit } from '../gating/gate-actions.ts';
import { reasonsOf } from '../review/queue.ts';
import { formatCount, formatPercent } from '../shared/format.ts';
import { showError } from '../shared/messages.tsx';
import { TextCell } from '../shared/TextCell.tsx';
import { focusOn } from '../state/focus.ts';
import { useStore } from '../state/store.ts';

const MARKS = { low: '↓ ', high: '↑ ' };
const NUMBER = String.raw`(\d*[.,]?\d+)%?`;
const FORMS = [`^${NUMBER}(?:-|–|to)${NUMBER}$`, `^()[<≤]=?${NUMBER}$`, `^[>≥]=?${NUMBER}()$`].map(
  (form) => new RegExp(form, 'i'),
);

function rangeText([low, high]: Interval = [null, null]): string {
  return low === null ? (high === null ? '' : `≤${high}`) : high === null ? `≥${low}` : `${low}–${high}`;
}

function rangeFrom(text: string): Interval | null {
  const bare = text.replaceAll(/\s/g, '');
  const [, ...bounds] =
    bare === '' ? ['', '', ''] : (FORMS.map((form) => form.exec(bare)).find(Boolean) ?? []);
  return bounds.length === 2
    ? (bounds.map((bound) => (bound ? Number(bound.replace(',', '.')) : null)) as Interval)
    : null;
}

/** Each population against the laboratory's reference range, which is typed here for the whole group. */
export function TubeStatistics({ sample, titled }: { sample: string; titled: boolean }): ReactNode {
  const {
    nodes,
    group,
    sample: record,
  } = focusOn(
    useStore((state) => state.document),
    sample,
  );
  const { data: counts, loading } = useCounts(sample);
  const ranges = group.layout?.ranges ?? {};
  function setRange(population: string, text: string): unknown {
    const range = rangeFrom(text);
    if (!range) return showError('write a range in percent as 30-60, <5 or >20.');
    return edit({
      type: 'changeLayout',
      group: group.id,
      layout: { ranges: { [population]: range } },
    });
  }
  if (nodes.size === 0) return null;
  return (
    <div className="section" aria-busy={loading}>
      <table className="results" aria-label={`Statistics of ${record.name}`}>
        <thead>
          <tr>
            <th className="clip">{titled ? record.name : 'Population'}</th>
            <th>Events</th>
            <th>Of parent</th>
            <th>Range</th>
          </tr>
        </thead>
        <tbody>
          {[...nodes.values()].map((node) => {
            const percent = shareOf(counts, node);
            const reasons = reasonsOf(node.version);
            const standing = standingOf(percent, ranges[node.id]);
            return (
              <tr key={node.id}>
                <th
                  scope="row"
                  className="clip"
                  title={[node.path, ...reasons].join(': ')}
                  style={{ paddingLeft: 6 * Math.min(6, node.depth) }}
                >
                  <span className="swatch" style={{ background: node.colour }} />{' '}
                  {reasons.length > 0 && <b className="caution">? </b>}
                  {node.name}
                </th>
                <td
                  className="number dim"
                  title={
                    node.imputed.length > 0 ? `It rests on imputed ${node.imputed.join(', ')}` : undefined
                  }
                >
                  {node.imputed.length > 0 && '≈'}
                  {formatCount(countOf(counts, node.id))}
                </td>
                <td
                  className={standing ? 'number outside' : 'number'}
                  title={standing ? `It is ${standing}` : undefined}
                >
                  {standing && MARKS[standing]}
                  {formatPercent(percent)}
                </td>
                <td>
                  <TextCell
                    aria-label={`Reference range of ${node.name}`}
                    placeholder="–"
                    value={rangeText(ranges[node.id])}
                    onCommit={(text) => setRange(node.id, text)}
                  />
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
