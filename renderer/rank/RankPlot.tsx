import { Button } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { RankModel } from '../../core/gating/models/ranks/model.ts';
import type { BurdenRow } from '../../core/operations/rank/burden.ts';
import type { Ranking } from '../../core/session/records.ts';
import { askText } from '../dialogs/ask-text.tsx';
import { call } from '../engine/connection.ts';
import { frameFor } from '../gating/gate-actions.ts';
import { Plot } from '../plot/Plot.tsx';
import { RampKey } from '../plot/RampKey.tsx';
import { SquareStage } from '../plot/SquareStage.tsx';
import { useInk } from '../plot/ink.ts';
import { AxisSelects } from '../shared/AxisSelects.tsx';
import { SampleSelect } from '../shared/SampleSelect.tsx';
import { attempt, showDone } from '../shared/messages.tsx';
import { markerOf, scaled } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';

export interface ResultProps {
  ranking: Ranking;
  model: RankModel;
  rate: number;
  burden: BurdenRow | undefined;
}

export function RankPlot({ ranking, model, rate, burden }: ResultProps): ReactNode {
  const focus = useFocus();
  const ink = useInk();
  const axes = model.features.map(({ dimension: { source, compensation } }) => ({ source, compensation }));
  const [chosen, setChosen] = useState<number[]>();
  // The axes are those on which the first selection stood out most, and then stay put.
  const telling = burden?.description?.differences
    .slice(0, 2)
    .map(({ channel }) => axes.findIndex(({ source }) => source === channel));
  if (!chosen && telling) setChosen([telling[0], telling.at(-1)!]);
  const pair = chosen ?? [0, Math.min(1, axes.length - 1)];
  const [x, y] = pair.map((index) => axes[index]);

  async function keep(): Promise<void> {
    const name = await askText(
      'Name of the population',
      model.like === null ? 'Abnormal' : `Like ${model.like}`,
    );
    if (!name) return;
    await call('edit', {
      type: 'keepRanking',
      group: ranking.id,
      name,
      dimensions: [x, y].map((axis) => scaled(focus, axis)),
    });
    showDone(`Added ${name} to the tree, under Gating.`);
  }
  const layer = {
    sample: focus.sample.id,
    population: ranking.within,
    style: 'dots' as const,
    ranks: { model: ranking.model, rate },
  };
  return (
    <section className="column" aria-label="Events">
      <div className="bar">
        <SampleSelect />
        <AxisSelects
          titles={axes.map((axis) => markerOf(focus.group, axis))}
          value={pair}
          onChange={setChosen}
        />
        <span className="spacer" />
        <Button onClick={() => attempt(keep)}>Keep as a population</Button>
      </div>
      <SquareStage>
        {(size) => <Plot frame={frameFor(focus, { x, y }, size)} label="Events by rank" layers={[layer]} />}
      </SquareStage>
      <footer className="footnote">
        Large dots are selected. Lines go round them, and round a stricter and a looser choice.
        <RampKey low="Low" high="High" ramp={ink.heat} />
      </footer>
    </section>
  );
}
