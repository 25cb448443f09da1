import './rank.css';
import { SegmentedControl, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { RankModel } from '../../core/gating/models/ranks/model.ts';
import type { Ranking } from '../../core/session/records.ts';
import { useAnswer } from '../engine/use-answer.ts';
import { Empty } from '../shared/Empty.tsx';
import { sentence } from '../shared/format.ts';
import { SampleSelect } from '../shared/SampleSelect.tsx';
import { useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { BurdenTable } from './BurdenTable.tsx';
import { Findings } from './Findings.tsx';
import { RankPlot } from './RankPlot.tsx';
import { RankSetup } from './RankSetup.tsx';
import { RateControls } from './RateControls.tsx';

const VIEWS = ['This sample', 'All samples'];

function Results({ ranking }: { ranking: Ranking }): ReactNode {
  const { sample } = useFocus();
  const model = useStore(({ document }) => document.models[ranking.model].content) as RankModel;
  const [sliding, setSliding] = useState<number>();
  const [view, setShown] = useState(VIEWS[0]);
  const { data, error, loading } = useAnswer('burden', { sample: sample.id, rate: sliding }, sample.id);
  const rate = sliding ?? ranking.criteria.rate;
  return (
    <main className="column" aria-busy={loading}>
      <div className="bar">
        <SegmentedControl size="xs" data={VIEWS} value={view} onChange={setShown} />
        <Text component="h1" size="sm" fw={600} className="clip" maw={260} ml={6}>
          {model.like === null ? 'Cells unlike the normal samples' : `Cells like ${model.like}`}
        </Text>
        <RateControls group={ranking.id} rate={rate} onSlide={setSliding} />
      </div>
      {view === VIEWS[1] ? (
        <BurdenTable group={ranking.id} onOpen={() => setShown(VIEWS[0])} />
      ) : error ? (
        <Empty title="This sample cannot be ranked" text={sentence(error)}>
          <SampleSelect />
        </Empty>
      ) : (
        <div className="screen">
          <RankPlot ranking={ranking} model={model} rate={rate} burden={data} />
          <Findings ranking={ranking} model={model} rate={rate} burden={data} />
        </div>
      )}
    </main>
  );
}

export function RankScreen(): ReactNode {
  const { group } = useFocus();
  const ranking: Ranking | undefined = useStore(({ document }) => document.rankings[group.id]);
  return (
    <div className="screen">
      <RankSetup key={group.id} ranking={ranking} />
      {ranking ? (
        <Results key={ranking.model} ranking={ranking} />
      ) : (
        <main className="column">
          <Empty
            title="Find rare and abnormal cells"
            text="Choose some normal samples, or a population of example cells. Sluice gives every event of every sample a rank."
          />
        </main>
      )}
    </div>
  );
}
