import './compensation.css';
import { Button, NativeSelect, Switch, Text } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { channelsInRole } from '../../core/cytometry/channel-role.ts';
import type { Spillover } from '../../core/cytometry/compensation.ts';
import { compensationFor } from '../../core/session/document.ts';
import type { Group } from '../../core/session/records.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { useAnswer } from '../engine/use-answer.ts';
import { frameFor } from '../gating/gate-actions.ts';
import { Plot } from '../plot/Plot.tsx';
import { Empty } from '../shared/Empty.tsx';
import { sentence } from '../shared/format.ts';
import { WhenSeen } from '../shared/WhenSeen.tsx';
import { markerOf, ownAxis } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { goInside } from '../state/view.ts';
import { MatrixEditor, type Place } from './MatrixEditor.tsx';

function identityOf({ channels }: Group): Spillover {
  const areas = channelsInRole(channels, 'marker');
  return {
    fluorochromes: areas,
    detectors: areas,
    matrix: areas.map((_, row) => areas.map((__, column) => Number(row === column))),
  };
}

/** One dye against each other, or with `all` every pair. */
function PairPlots({
  spillover,
  current,
  all,
  onPick,
}: {
  spillover: Spillover;
  current: Place;
  all: boolean;
  onPick(place: Place): void;
}): ReactNode {
  const focus = useFocus();
  const draft = useStore((state) => state.draft);
  const { fluorochromes: dyes, detectors } = spillover;
  const { ref, width } = useElementSize();
  const cell = Math.floor(width / Math.max(1, Math.floor(width / (all || dyes.length > 13 ? 160 : 215))));
  const size = Math.min(270, cell - 60);
  const pairs = dyes
    .flatMap((_, x) => dyes.map((__, y) => [x, y]))
    .filter(([x, y]) => (all ? x < y : x === current.dye && y !== x));
  return (
    <div ref={ref} className="scroll pairs" role="region" aria-label="Pair plots" tabIndex={0}>
      {size > 0 &&
        pairs.map(([x, y]) => {
          const across = ownAxis(dyes[x]);
          const up = ownAxis(dyes[y]);
          const place = { dye: x, detector: detectors.indexOf(dyes[y]) };
          return (
            <WhenSeen key={`${x} ${y}`} width={cell} height={size + 52}>
              <button
                type="button"
                className="thumbnail"
                aria-current={x === current.dye && place.detector === current.detector}
                onClick={() => onPick(place)}
              >
                <Plot
                  frame={frameFor(focus, { x: across, y: up }, size)}
                  label={`${markerOf(focus.group, up)} against ${markerOf(focus.group, across)}`}
                  layers={[
                    {
                      sample: focus.sample.id,
                      population: focus.population?.id ?? null,
                      style: 'density',
                      draft,
                    },
                  ]}
                />
              </button>
            </WhenSeen>
          );
        })}
    </div>
  );
}

export function CompensationScreen(): ReactNode {
  const { sample, group, nodes, population } = useFocus();
  const compensation = useStore(({ document }) => compensationFor(document, sample.id));
  const { data, error } = useAnswer('describeSample', { sample: sample.id }, sample.id);
  const [picked, setPicked] = useState<Place>({ dye: 0, detector: 1 });
  const [all, setAll] = useState(false);
  const spillover =
    typeof compensation !== 'string'
      ? compensation
      : ((compensation === 'file' ? data?.spillover : null) ?? identityOf(group));
  const current = picked.dye < spillover.fluorochromes.length ? picked : { dye: 0, detector: 1 };
  const status =
    typeof compensation !== 'string'
      ? `${sample.compensation ? sample.name : 'The whole group'} uses this matrix.`
      : `${compensation === 'none' ? 'Compensation is off.' : data?.spillover ? "This is the file's own matrix." : 'This file has no matrix.'} An edit gives the whole group the matrix shown.`;

  return (
    <main className="column">
      <h1 hidden>Compensation</h1>
      <div className="bar">
        <Button.Group>
          <CommandButton id="compensation-file" label="From the files" />
          <CommandButton id="compensation-none" label="Off" />
          {(group.keptMatrix || typeof group.compensation !== 'string') && (
            <CommandButton id="compensation-own" label="The group's matrix" />
          )}
        </Button.Group>
        <hr />
        <CommandButton id="compensation-controls" label="Compute from controls…" />
        <CommandButton id="import-matrix" label="Import CSV…" />
        <CommandButton id="export-matrix" label="Export CSV…" />
        <span className="spacer" />
        <CommandButton id="go-to-sample" label={sample.name} />
        <NativeSelect
          aria-label="Population"
          maw={220}
          value={population?.id ?? ''}
          data={[
            { value: '', label: 'All events' },
            ...nodes.values().map(({ id, name }) => ({ value: id, label: name })),
          ]}
          onChange={({ target }) => goInside(nodes.get(target.value) ?? null)}
        />
        <Switch ml={6} label="All pairs" checked={all} onChange={({ target }) => setAll(target.checked)} />
      </div>
      {error && <Empty title="This sample cannot be read" text={sentence(error)} />}
      {data && spillover.detectors.length < 2 && (
        <Empty
          title="There is nothing to compensate"
          text="This panel has fewer than two fluorescence channels."
        />
      )}
      {data && spillover.detectors.length >= 2 && (
        <div className="screen">
          <section className="matrix-panel" aria-label="Spillover matrix">
            <h2 className="heading">Spillover, in percent</h2>
            <Text size="xs" c="dimmed" my={6}>
              A row is a dye, and a column is a detector that sees it. ↑ and ↓ change a cell by 0.1.
            </Text>
            <div style={{ overflow: 'auto' }}>
              <MatrixEditor spillover={spillover} current={current} onFocus={setPicked} />
            </div>
            <Text size="xs" c="dimmed" mt={8}>
              {status}
            </Text>
          </section>
          <PairPlots spillover={spillover} current={current} all={all} onPick={setPicked} />
        </div>
      )}
    </main>
  );
}
