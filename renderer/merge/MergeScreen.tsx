import { Button, MultiSelect, NativeSelect, SegmentedControl, Stack, Switch, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { Input } from '../../core/api/requests.ts';
import { isImputed } from '../../core/cytometry/imputed.ts';
import type { SpecimenChoice } from '../../core/operations/merge/specimens.ts';
import { counted } from '../../core/words.ts';
import { call } from '../engine/connection.ts';
import { useAnswer, useOperation } from '../engine/use-answer.ts';
import { Empty } from '../shared/Empty.tsx';
import { MethodSelect } from '../shared/MethodSelect.tsx';
import { sentence } from '../shared/format.ts';
import { attempt, showNotes } from '../shared/messages.tsx';
import { samplesInOrder } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { CellTypeTable } from './CellTypeTable.tsx';
import { MarkerGrid } from './MarkerGrid.tsx';
import { MergePreview } from './MergePreview.tsx';
import { PeakEditor, type GivenPeaks } from './PeakEditor.tsx';
import './merge.css';

type Options = Input<'merge'>['options'];

const PARTS = ['Markers', 'Cell types', 'Peaks'];

async function merge(specimens: SpecimenChoice[], options: Options): Promise<void> {
  const { notes, added } = await call('merge', { specimens, options });
  if (added.length > 0) setView({ screen: 'gating', sample: added[0], grid: false });
  showNotes(`Merged ${counted(added.length, 'specimen')}`, notes);
}

function Workbench({
  samples,
  options,
  onPeaks,
}: {
  samples: string[];
  options: Options;
  onPeaks(peaks: GivenPeaks): void;
}): ReactNode {
  const [part, setPart] = useState(PARTS[0]);
  const { data: plan, error, loading } = useOperation('planMerge', { samples }, options, samples.join());
  const isShifted = plan?.markers.some(({ drifts }) => drifts.some(Boolean));
  const settings = useStore(({ view }) => view.merge);
  if (error)
    return (
      <Empty title="These tubes cannot be merged" text={sentence(error)}>
        {settings.cellTypes && (
          <Button variant="default" onClick={() => setView({ merge: { ...settings, cellTypes: undefined } })}>
            Go back to the built-in cell types
          </Button>
        )}
      </Empty>
    );
  return (
    <>
      <section className="column" aria-label="What the merge starts from" aria-busy={loading}>
        <div className="bar">
          <SegmentedControl size="xs" data={PARTS} value={part} onChange={setPart} />
          <span className="spacer" />
          {(isShifted || settings.align) && (
            <Switch
              label="Align the shifted tubes"
              checked={settings.align ?? false}
              onChange={({ target }) => setView({ merge: { ...settings, align: target.checked } })}
            />
          )}
        </div>
        <div className="scroll" tabIndex={0} role="region" aria-label={part}>
          {plan && plan.notes.length > 0 && (
            <div className="notice merge-note">
              {plan.notes.map((note) => (
                <div key={note}>{note}</div>
              ))}
            </div>
          )}
          {plan && part === 'Markers' && <MarkerGrid samples={samples} markers={plan.markers} />}
          {plan && part === 'Cell types' && <CellTypeTable plan={plan} />}
          {plan && part === 'Peaks' && (
            <PeakEditor markers={plan.markers} given={options.peaks ?? []} onChange={onPeaks} />
          )}
        </div>
      </section>
      {plan && <MergePreview samples={samples} options={options} />}
    </>
  );
}

export function MergeScreen(): ReactNode {
  const document = useStore((state) => state.document);
  const settings = useStore(({ view }) => view.merge);
  const [by, setBy] = useState('');
  const [chosen, setChosen] = useState<SpecimenChoice>();
  const [peaks, setPeaks] = useState<GivenPeaks>([]);
  const [isMerging, setMerging] = useState(false);
  const { data: { specimens = [], rule = null } = {} } = useAnswer('specimens', { by: by || undefined });

  const tubes = samplesInOrder(document).filter(
    ({ group }) => !document.groups[group].channels.some(isImputed),
  );
  const keywords = new Set(
    tubes.flatMap(({ id, details }) => [...details, ...document.files[id].keywords].map(([name]) => name)),
  );
  const { name, samples: wanted } = chosen ?? specimens[0] ?? { name: '', samples: [] };
  const samples = wanted.filter((id) => id in document.samples);
  const options = { ...settings, peaks };
  function choose(specimen: SpecimenChoice | undefined): void {
    setChosen(specimen);
    setPeaks([]);
  }
  function start(all: SpecimenChoice[], own: Options): void {
    setMerging(true);
    void attempt(() => merge(all, own)).then(() => setMerging(false));
  }

  return (
    <div className="screen">
      <aside className="side left" aria-label="Specimens">
        <Stack className="section" gap={6}>
          <NativeSelect
            label="A specimen is known by"
            value={by}
            data={[{ value: '', label: "Sluice's proposal" }, ...keywords]}
            onChange={({ target }) => {
              setBy(target.value);
              choose(undefined);
            }}
          />
          <Text size="xs" c="dimmed">
            {specimens.length > 0
              ? `Tubes are grouped by ${rule}.`
              : 'No tubes seem to belong together. Choose them below.'}
          </Text>
        </Stack>
        <div className="scroll">
          {specimens.map((specimen) => (
            <button
              key={specimen.name}
              type="button"
              className="row"
              aria-pressed={specimen.name === name}
              onClick={() => choose(specimen)}
            >
              <span className="clip">{specimen.name}</span>
              <span className="spacer" />
              <span className="dim">{counted(specimen.samples.length, 'tube')}</span>
            </button>
          ))}
        </div>
        <Stack className="section" gap="xs" style={{ borderTop: '1px solid var(--line)' }}>
          <MultiSelect
            size="xs"
            label="Tubes to merge"
            searchable
            limit={200}
            value={samples}
            data={tubes.map((tube) => ({ value: tube.id, label: tube.name }))}
            onChange={(ids) => {
              const isSame = specimens.some(
                (each) => each.name === name && ids.every((id) => each.samples.includes(id)),
              );
              choose({
                name: isSame ? name : ids.map((id) => document.samples[id].name).join(' + '),
                samples: ids,
              });
            }}
          />
          <MethodSelect
            job="merge"
            value={settings.method}
            onChange={(method) => setView({ merge: { ...settings, method } })}
          />
          <Button
            size="sm"
            disabled={samples.length < 2 || isMerging}
            onClick={() => start([{ name, samples }], options)}
          >
            Merge these tubes
          </Button>
          {specimens.length > 1 && (
            <Button
              variant="default"
              disabled={isMerging}
              title="Each finds its own peaks"
              onClick={() => start(specimens, settings)}
            >
              Merge all {specimens.length} specimens
            </Button>
          )}
        </Stack>
      </aside>
      <main className="column">
        <h1 hidden>Merge</h1>
        {samples.length < 2 ? (
          <Empty
            title="Give every cell the markers of every tube"
            text="Choose two or more tubes of one specimen. They must share some channels, such as scatter and CD45."
          />
        ) : (
          <Workbench samples={samples} options={options} onPeaks={setPeaks} />
        )}
      </main>
    </div>
  );
}
