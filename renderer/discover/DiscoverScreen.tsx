import './discover.css';
import { Button, SegmentedControl, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { seriousAmong } from '../../core/cytometry/cautions.ts';
import type { ClusterModel } from '../../core/gating/models/clusters/model.ts';
import type { Output } from '../../core/api/requests.ts';
import { cautionsFor } from '../../core/session/cautions.ts';
import type { Discovery } from '../../core/session/records.ts';
import { counted } from '../../core/words.ts';
import { CommandMenu } from '../commands/CommandButton.tsx';
import { call } from '../engine/connection.ts';
import { useAnswer } from '../engine/use-answer.ts';
import { edit } from '../gating/gate-actions.ts';
import { askAboutClusters } from '../markers/ask.tsx';
import { CautionList } from '../shared/Cautions.tsx';
import { Empty } from '../shared/Empty.tsx';
import { EndsSlider } from '../shared/EndsSlider.tsx';
import { sentence } from '../shared/format.ts';
import { attempt, showDone } from '../shared/messages.tsx';
import { SampleSelect } from '../shared/SampleSelect.tsx';
import { useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { Centres } from './Centres.tsx';
import { ClusterMap } from './ClusterMap.tsx';
import { ClusterPlot } from './ClusterPlot.tsx';
import { type Counted, HeatMap } from './HeatMap.tsx';
import { Setup } from './Setup.tsx';

function Actions({ group, all, ticked }: { group: string; all: Counted[]; ticked: Counted[] }): ReactNode {
  const componentsOf = (clusters: Counted[]): number[] => clusters.map(({ components }) => components[0]);
  const kept = ticked.length > 0 ? ticked : all;
  async function keep(): Promise<void> {
    await call('edit', { type: 'keepClusters', group, components: componentsOf(kept) });
    showDone(`Added ${counted(kept.length, 'population')} to the tree, under Gating.`);
  }
  return (
    <>
      <Button
        variant="default"
        disabled={ticked.length < 2}
        onClick={() => edit({ type: 'mergeClusters', group, components: componentsOf(ticked) })}
      >
        Merge clusters
      </Button>
      <Button
        variant="default"
        disabled={ticked.length !== 1}
        onClick={() => edit({ type: 'splitCluster', group, component: ticked[0].components[0] })}
      >
        Split
      </Button>
      <Button disabled={kept.length === 0} onClick={() => attempt(keep)}>
        {ticked.length === 0 ? 'Keep all as populations' : `Keep ${counted(ticked.length, 'population')}`}
      </Button>
      <CommandMenu label="Counts in every sample" ids={['cluster-table', 'export-clusters']} iconOnly />
    </>
  );
}

/** What a user must know before trusting the counts. */
function cautionsOf(
  discovery: Discovery,
  model: ClusterModel,
  sample: string,
  shown?: Output<'clusters'>,
): string[] {
  const fitted = model.components.reduce((total, { events }) => total + events, 0);
  const isAlone = model.samples.length === 1 && discovery.samples[0] === sample;
  return [
    ...discovery.notes,
    !discovery.samples.includes(sample) &&
      'This sample was not among those that were clustered. Each of its events is given the likeliest cluster.',
    isAlone &&
      shown !== undefined &&
      shown.total !== fitted &&
      'The population has changed since it was clustered. The counts follow it, but the other figures need a new Discover.',
  ].filter((caution) => caution !== false);
}

function Results({ discovery }: { discovery: Discovery }): ReactNode {
  const { sample, nodes } = useFocus();
  const model = useStore(({ document }) => document.models[discovery.model].content) as ClusterModel;
  const [sliding, setSliding] = useState<number>();
  const [marked, setMarked] = useState<number[]>([]);
  const [picture, setPicture] = useState('Plot');
  const { data, error, loading } = useAnswer('clusters', { sample: sample.id, count: sliding });
  const clusters = data?.clusters ?? [];
  const ticked = clusters.filter(({ components }) => components.some((each) => marked.includes(each)));
  const sampleCautions = seriousAmong(
    cautionsFor(
      useStore(({ document }) => document),
      sample.id,
    ),
  );
  const count = sliding ?? discovery.clusters.length;
  const Picture = picture === 'Plot' ? ClusterPlot : ClusterMap;

  return (
    <main className="column" aria-busy={loading}>
      <div className="bar">
        <SampleSelect />
        <Text component="h1" size="sm" fw={600} className="clip" maw={260} ml={6}>
          {counted(count, 'cluster')} in {nodes.get(discovery.population ?? '')?.name ?? 'all events'}
        </Text>
        <EndsSlider
          ends={['Coarse', 'Fine']}
          fills
          min={1}
          max={model.components.length}
          disabled={model.components.length === 1}
          marks={data ? [{ value: data.suggested }] : []}
          value={count}
          onChange={setSliding}
          onChangeEnd={async (wanted) => {
            await edit({ type: 'countClusters', group: discovery.id, count: wanted });
            setSliding((now) => (now === wanted ? undefined : now));
          }}
        />
        <Actions group={discovery.id} all={clusters} ticked={ticked} />
      </div>
      {error ? (
        <Empty title="This sample cannot be shown" text={sentence(error)} />
      ) : (
        <div className="discovery">
          <section className="column" aria-label="Events">
            <Picture discovery={discovery} model={model} clusters={clusters} ticked={ticked}>
              <SegmentedControl size="xs" data={['Plot', 'UMAP']} value={picture} onChange={setPicture} />
            </Picture>
          </section>
          <section className="column" aria-label="Clusters">
            <CautionList cautions={sampleCautions} />
            {cautionsOf(discovery, model, sample.id, data).map((caution) => (
              <p key={caution} className="notice">
                {sentence(caution)}
              </p>
            ))}
            <HeatMap
              group={discovery.id}
              model={model}
              clusters={clusters}
              total={data?.total ?? 0}
              ticked={ticked}
              onTick={(chosen) => setMarked(chosen.flatMap(({ components }) => components))}
            />
            <div className="bar">
              <Button
                variant="default"
                disabled={ticked.length === 0}
                onClick={() => attempt(() => askAboutClusters(discovery, ticked))}
              >
                Which markers matter?
              </Button>
              {ticked.length === 0 && (
                <Text size="xs" c="dimmed">
                  Tick a cluster first.
                </Text>
              )}
            </div>
            <Centres model={model} cluster={ticked.length === 1 ? ticked[0] : undefined} />
          </section>
        </div>
      )}
    </main>
  );
}

export function DiscoverScreen(): ReactNode {
  const { group } = useFocus();
  const discovery: Discovery | undefined = useStore(({ document }) => document.discoveries[group.id]);
  return (
    <div className="screen">
      <Setup key={group.id} />
      {discovery ? (
        <Results key={discovery.model} discovery={discovery} />
      ) : (
        <main className="column">
          <Empty
            title="Find populations without drawing gates"
            text="Choose a population and press Discover. Sluice allows for cells that saturated a detector, or that lay under the threshold."
          />
        </main>
      )}
    </div>
  );
}
