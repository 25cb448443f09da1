import './gating.css';
import { Button, Group, Switch, UnstyledButton } from '@mantine/core';
import { useElementSize, useViewportSize } from '@mantine/hooks';
import { Fragment, memo, type ReactNode } from 'react';
import { CommandButton, CommandMenu } from '../commands/CommandButton.tsx';
import { call } from '../engine/connection.ts';
import { type Counts, useCounts } from '../engine/use-counts.ts';
import { SquareStage } from '../plot/SquareStage.tsx';
import { Empty } from '../shared/Empty.tsx';
import { attempt } from '../shared/messages.tsx';
import { ancestryOf, useFocus } from '../state/focus.ts';
import { setView, type Tool, useStore } from '../state/store.ts';
import { goInside } from '../state/view.ts';
import { GateTree } from './GateTree.tsx';
import { Inspector } from './Inspector.tsx';
import { Lineage } from './Lineage.tsx';
import { MainPlot } from './MainPlot.tsx';
import { SampleGrid } from './SampleGrid.tsx';
import { SampleList } from './SampleList.tsx';

const HINTS: Record<Tool, string> = {
  select: '',
  rectangle: 'Drag from corner to corner, or press Enter.',
  polygon: 'Click each corner. Click the first again to finish.',
  freehand: 'Drag around the population.',
  ellipse: 'Drag across the population, or press Enter.',
  quadrant: 'Click where the lines should cross, or press Enter.',
  'lasso-in': 'Drag around the events that belong to the population.',
  'lasso-out': 'Drag around the events that do not belong to the population.',
  brush: 'Click or drag over a few cells.',
  range: 'Drag from one end to the other, or press Enter.',
};

const TOOLBAR = [
  [
    ...['select', 'rectangle', 'polygon', 'freehand', 'ellipse', 'quadrant', 'range', 'boolean', 'brush'].map(
      (tool) => `tool-${tool}`,
    ),
    'split',
  ],
  ['style-density', 'style-dots', 'style-contours', 'histogram'],
  ['backgate', 'grid', 'zoom-reset'],
];

const Toolbar = memo(function Toolbar(): ReactNode {
  const tailoring = useStore(({ view }) => view.tailoring);
  return (
    <div className="bar" role="toolbar" aria-label="Plot tools" style={{ gap: 2 }}>
      {TOOLBAR.map((ids, index) => (
        <Fragment key={index}>
          {index > 0 && <hr />}
          {ids.map((id) => (
            <CommandButton key={id} id={id} iconOnly quiet />
          ))}
        </Fragment>
      ))}
      <CommandMenu label="Copy or save the plot" ids={['copy-plot', 'save-png', 'save-svg']} iconOnly />
      <span className="spacer" />
      <Switch
        label="This sample only"
        labelPosition="left"
        checked={tailoring}
        onChange={({ target }) => setView({ tailoring: target.checked })}
      />
    </div>
  );
});

const Breadcrumbs = memo(function Breadcrumbs(): ReactNode {
  const focus = useFocus();
  const tool = useStore((state) => state.tool);
  const grid = useStore(({ view }) => view.grid);
  return (
    <div className="breadcrumbs">
      <h1 className="clip">{grid ? focus.group.name : focus.sample.name}</h1>
      {[null, ...ancestryOf(focus, focus.population)].map((node) => (
        <Fragment key={node?.id ?? ''}>
          <span className="dim" aria-hidden>
            ›
          </span>
          <UnstyledButton
            fz="sm"
            className={node === focus.population ? 'clip' : 'clip dim'}
            onClick={() => goInside(node)}
          >
            {node?.name ?? 'All events'}
          </UnstyledButton>
        </Fragment>
      ))}
      <span className="hint" role="status">
        {HINTS[tool]}
      </span>
    </div>
  );
});

function FileProblem({ problem }: { problem: 'missing' | 'changed' }): ReactNode {
  const { sample } = useFocus();
  const location = useStore(({ document }) => document.files[sample.id].location);
  const [title, text] =
    problem === 'missing'
      ? [
          'This file cannot be found',
          `It was at ${location}. Show Sluice the folder, and it will know the files by their content.`,
        ]
      : [
          'This file has changed',
          `${location} is not as it was when it was added, so no counts are shown for it.`,
        ];
  return (
    <Empty title={title} text={text}>
      <Group gap="xs">
        <CommandButton id="relink" primary />
        {problem === 'changed' && (
          <Button
            variant="default"
            onClick={() => attempt(() => call('acceptChange', { sample: sample.id }))}
          >
            Use the file as it is now
          </Button>
        )}
      </Group>
    </Empty>
  );
}

function Plots({ counts }: { counts: Counts }): ReactNode {
  const { ref, width } = useElementSize();
  const isShort = useViewportSize().height < 800;
  return (
    <div className="column" ref={ref}>
      <SquareStage>{(size) => <MainPlot size={size} counts={counts} />}</SquareStage>
      {width > 0 && <Lineage counts={counts} width={width} largest={isShort ? 84 : 112} />}
    </div>
  );
}

export function GatingScreen(): ReactNode {
  const { sample } = useFocus();
  const draft = useStore((state) => state.draft);
  const grid = useStore(({ view }) => view.grid);
  const problem = useStore(({ problems }) => problems[sample.id]);
  const { data: counts, loading } = useCounts(sample.id, draft);
  return (
    <div className="screen" aria-busy={loading}>
      <aside className="side left" aria-label="Samples and populations">
        <SampleList />
        <GateTree counts={counts} />
      </aside>
      <main className="column">
        <Toolbar />
        <Breadcrumbs />
        {grid ? <SampleGrid /> : problem ? <FileProblem problem={problem} /> : <Plots counts={counts} />}
      </main>
      <Inspector counts={counts} />
    </div>
  );
}
