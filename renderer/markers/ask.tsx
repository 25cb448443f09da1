// Asks which markers matter for some events, and opens the plot that the user then picks.
import { Text } from '@mantine/core';
import type { InputOf } from '../../core/operations/run.ts';
import type { Discovery } from '../../core/session/records.ts';
import { showDialog } from '../dialogs/show-dialog.ts';
import { focusOf, type Node } from '../state/focus.ts';
import { getState, setView, type Axes } from '../state/store.ts';
import { showPlot } from '../state/view.ts';
import type { Highlight } from './BestPlots.tsx';
import { MarkersDialog } from './MarkersDialog.tsx';

async function ask(name: string, question: InputOf<'markers'>, highlight: Highlight): Promise<boolean> {
  const { nodes, sample } = focusOf()!;
  const parent = nodes.get(highlight.parent ?? '') ?? null;
  const subject = (
    <Text size="sm" pb={4} lineClamp={2}>
      <b>{name}</b> against {parent ? `the rest of ${parent.name}` : 'all other events'}, in {sample.name}
    </Text>
  );
  const axes = await showDialog<Axes>((close) => (
    <MarkersDialog
      scope={{ samples: [sample.id] }}
      question={question}
      subject={subject}
      highlight={highlight}
      close={close}
    />
  ));
  if (!axes) return false;
  setView({ screen: 'gating', grid: false });
  showPlot(parent, axes, null);
  return true;
}

export async function askAboutPopulation({ id, name, parent, colour }: Node): Promise<void> {
  if (await ask(name, { population: id }, { parent, layer: { population: id, colour } }))
    setView({ overlaidPopulations: [...new Set([...getState().view.overlaidPopulations, id])] });
}

/** Several clusters count as one population. */
export async function askAboutClusters(
  { model, population }: Discovery,
  shown: { name: string; components: number[]; colour: string }[],
): Promise<void> {
  const question = {
    components: shown.flatMap(({ components }) => components),
  };
  await ask(shown.map(({ name }) => name).join(' + '), question, {
    parent: population,
    layer: { population, colour: shown[0].colour, clusters: { model, shown } },
  });
}
