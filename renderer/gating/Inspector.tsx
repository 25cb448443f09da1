// A drag redraws the counts many times a second. `memo` keeps it from redrawing the rest.
import { CloseButton, Group, Stack, Text } from '@mantine/core';
import { Fragment, memo, type ReactNode } from 'react';
import { seriousAmong } from '../../core/cytometry/cautions.ts';
import { statisticKind, USUAL_STATISTICS } from '../../core/cytometry/statistic-kinds.ts';
import { cautionsFor } from '../../core/session/cautions.ts';
import { compensationFor } from '../../core/session/document.ts';
import { counted } from '../../core/words.ts';
import { CommandButton, CommandMenu } from '../commands/CommandButton.tsx';
import { useAnswer } from '../engine/use-answer.ts';
import { countOf, type Counts, shareOf } from '../engine/use-counts.ts';
import { reasonsOf } from '../review/queue.ts';
import { CautionList } from '../shared/Cautions.tsx';
import { formatCount, formatPercent, formatValue, sentence } from '../shared/format.ts';
import { axesOf, markerOf } from '../state/axes.ts';
import { isTailored, type Node, useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { toggled } from '../state/view.ts';
import { BrushPanel } from './BrushPanel.tsx';
import { GATE_MENU } from './GateTree.tsx';
import { ModelledControls } from './ModelledControls.tsx';

const KEYWORDS = { $CYT: 'Instrument', $DATE: 'Date', $SRC: 'Specimen' };

function Facts({ facts }: { facts: (string | undefined)[][] }): ReactNode {
  return (
    <dl className="facts">
      {facts
        .filter(([, value]) => value)
        .map(([name, value], index) => (
          <Fragment key={index}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

const Intensities = memo(function Intensities({ node }: { node: Node | null }): ReactNode {
  const focus = useFocus();
  const { x, y } = axesOf(
    focus,
    useStore(({ view }) => view.axes),
    focus.population,
  );
  const input = { sample: focus.sample.id, population: node?.id ?? null, dimensions: y ? [x, y] : [x] };
  const { data } = useAnswer('intensities', input, JSON.stringify(input));
  const dragging = useStore(({ draft }) => draft !== undefined);
  return (
    <table className="intensities">
      <thead>
        <tr>
          <td />
          {input.dimensions.map((axis, index) => (
            <th key={index} style={{ overflowWrap: 'anywhere' }}>
              {markerOf(focus.group, axis)}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {USUAL_STATISTICS.map((statistic, row) => (
          <tr key={statistic}>
            <th scope="row">{statisticKind(statistic).label}</th>
            {input.dimensions.map((_, column) => (
              <td key={column}>{formatValue(dragging ? null : data?.[row].values[column])}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
});

function Learned({ node: { version } }: { node: Node }): ReactNode {
  const { populations, like, accepted } = version!.review!;
  const reasons = reasonsOf(version);
  return (
    <>
      <Facts
        facts={[
          ['Fitted most like', like],
          ['Confidence', Math.min(...populations.map(({ confidence }) => confidence)).toFixed(2)],
        ]}
      />
      {reasons.length > 0 && <div className="notice">{sentence(`${reasons.join(', ')}.`)}</div>}
      <Group gap={6}>
        <CommandButton id="accept" label={accepted ? 'Accepted' : 'Accept'} />
        <CommandButton id="reset-gate" label="Reset" />
      </Group>
    </>
  );
}

const Tailoring = memo(function Tailoring({ node }: { node: Node }): ReactNode {
  const { nodes } = useFocus();
  const others = useStore(
    ({ document }) =>
      Object.values(document.versions).filter(
        (version) => version.gate === node.gate.id && isTailored(version),
      ).length,
  );
  const { shape } = node.gate;
  if (shape.kind === 'boolean') {
    return (
      <Text size="xs" c="dimmed">
        {shape.operands
          .map(({ population, complement }) => (complement ? 'NOT ' : '') + nodes.get(population)?.name)
          .join(` ${shape.operator.toUpperCase()} `)}
      </Text>
    );
  }
  return (
    <>
      <Text size="xs" c={node.tailored ? 'var(--accent)' : 'dimmed'}>
        {node.tailored
          ? 'This gate is tailored to this sample.'
          : `This is the group's gate${others > 0 ? `, tailored in ${counted(others, 'other sample')}` : ''}.`}
      </Text>
      <Group gap={6}>
        {node.tailored ? (
          <>
            <CommandButton id="reset-gate" label="Reset" />
            <CommandButton id="share-gate" label="Use for all" />
          </>
        ) : (
          <CommandButton id="tailor" />
        )}
      </Group>
    </>
  );
});

const Heading = memo(function Heading({ node }: { node: Node | null }): ReactNode {
  return (
    <Group gap={8} wrap="nowrap" h={26}>
      {node && <span className="swatch" style={{ background: node.colour }} />}
      <Text component="h2" fw={600} className="clip spacer">
        {node?.name ?? 'All events'}
      </Text>
      <CommandMenu label="Actions on the population" ids={GATE_MENU} iconOnly />
    </Group>
  );
});

function PopulationSection({ counts }: { counts: Counts }): ReactNode {
  const { selected, population, sample } = useFocus();
  const document = useStore((state) => state.document);
  const node = selected ?? population;
  const fault = node && counts?.counts[node.id];
  const imported = node ? sample.importedCounts?.[node.id] : undefined;
  return (
    <Stack className="section" gap={10}>
      <Heading node={node} />
      <CautionList
        mendable
        cautions={seriousAmong([...cautionsFor(document, sample.id), ...(counts?.cautions ?? [])])}
      />
      {typeof fault === 'string' && <div className="notice">{sentence(fault)}</div>}
      <Facts
        facts={[
          ['Events', formatCount(countOf(counts, node?.id ?? null))],
          ['FlowJo counted', imported === undefined ? undefined : formatCount(imported)],
          ['Of parent', node ? formatPercent(shareOf(counts, node)) : undefined],
          ['Of all events', node ? formatPercent(shareOf(counts, node, null)) : undefined],
        ]}
      />
      {node && node.imputed.length > 0 && (
        <div className="notice">These are estimates: they rest on imputed {node.imputed.join(', ')}.</div>
      )}
      <Intensities node={node} />
      {node && <ModelledControls node={node} />}
      {node && (node.version?.review ? <Learned node={node} /> : <Tailoring node={node} />)}
    </Stack>
  );
}

const OverlaySection = memo(function OverlaySection(): ReactNode {
  const { nodes, group } = useFocus();
  const view = useStore((state) => state.view);
  const samples = useStore(({ document }) => document.samples);
  const overlays = [
    ...view.overlaidSamples
      .filter((id) => samples[id]?.group === group.id)
      .map((id) => ({ id, name: samples[id].name, list: 'overlaidSamples' as const })),
    ...view.overlaidPopulations
      .filter((id) => nodes.has(id))
      .map((id) => ({ id, name: nodes.get(id)!.name, list: 'overlaidPopulations' as const })),
  ];
  return (
    <Stack className="section" gap={6}>
      <h2 className="heading">Overlays</h2>
      {overlays.map(({ id, name, list }) => (
        <Group key={id} gap={4} wrap="nowrap">
          <span className="clip spacer">{name}</span>
          <CloseButton
            size="sm"
            aria-label={`Remove ${name} from the plot`}
            onClick={() => setView({ [list]: toggled(view[list], id) })}
          />
        </Group>
      ))}
      <Group gap={6}>
        <CommandButton id="overlay-sample" label="Sample…" />
        <CommandButton id="overlay-population" label="Population…" />
      </Group>
    </Stack>
  );
});

const SampleSection = memo(function SampleSection(): ReactNode {
  const { sample, group } = useFocus();
  const document = useStore((state) => state.document);
  const { keywords, hasMatrix } = document.files[sample.id];
  const compensation = compensationFor(document, sample.id);
  const values = new Map(keywords);
  return (
    <Stack className="section" gap={10}>
      <h2 className="heading">Sample</h2>
      <Group gap={6}>
        <CommandButton id="reference" label="Reference" />
        <CommandButton id="auto-gate" primary />
      </Group>
      <CautionList
        mendable
        cautions={cautionsFor(document, sample.id).filter(({ level }) => level === 'note')}
      />
      <Facts
        facts={[
          ['Group', group.name],
          [
            'Compensation',
            typeof compensation !== 'string'
              ? 'Custom matrix'
              : compensation === 'file' && hasMatrix
                ? 'From the file'
                : 'None',
          ],
          ...sample.details,
          ...Object.entries(KEYWORDS).map(([keyword, name]) => [name, values.get(keyword)]),
        ]}
      />
      <Group>
        <CommandButton id="keywords" label="All keywords…" />
      </Group>
    </Stack>
  );
});

export const Inspector = memo(function Inspector({ counts }: { counts: Counts }): ReactNode {
  const isBrushing = useStore(({ tool }) => tool === 'brush');
  return (
    <aside className="side right" aria-label="Details">
      <div className="scroll">
        {isBrushing && <BrushPanel />}
        <PopulationSection counts={counts} />
        <OverlaySection />
        <SampleSection />
      </div>
    </aside>
  );
});
