import type { ShapeOf } from '../cytometry/gates/gate.ts';
import { applyShape } from '../cytometry/gates/membership.ts';
import { InputError } from '../errors.ts';
import { treeOf } from '../gating/models/events/as-gates.ts';
import { modelId, storedForm } from '../gating/models/format.ts';
import { members, subtract, type Bitset } from '../kernels/bitset.ts';
import { chooseAmong, REFINE_METHODS } from '../learn/registry.ts';
import { learnFromExamples, type Picked, type Teaching } from '../operations/refine/learn-from-examples.ts';
import type { Patch, Stroke } from '../operations/refine/strokes.ts';
import { compensationFor, gatesFor, versionId } from '../session/document.ts';
import { applyEdit } from '../session/edits/apply-edit.ts';
import type { EngineContext } from '../session/workplace.ts';

export interface Brushing {
  sample: string;
  /** It is made if it is not there yet. */
  gate: string;
  parent: string | null;
  strokes: Stroke[];
  method?: string;
}

function teachingOf({ session, gating }: EngineContext, { sample, parent, strokes }: Brushing): Teaching {
  const { samples } = session.document;
  const present = strokes.filter(({ patches }) =>
    patches.every((patch) => samples[patch.sample]?.group === samples[sample].group),
  );
  function under({ sample: id, outline }: Patch): Bitset {
    const view = gating.view(id);
    return applyShape(outline, view.eventsOf(parent), outline.dimensions.map(view.valuesOf))[0];
  }
  const picked = (patch: Patch, events = under(patch)): Picked => ({
    sample: gating.view(patch.sample).sample,
    events: members(events),
  });
  if (present.at(-1)?.patches.some((patch) => picked(patch).events.length === 0))
    throw new InputError('there are no events under that stroke.');

  const marks = present.flatMap(({ mark, patches: [patch] }) =>
    mark === 'in' || mark === 'out' ? [{ mark, patch, events: under(patch) }] : [],
  );
  // Strokes on different plots can cover the same events, and then the later one holds.
  marks.forEach(({ mark, patch, events }, place) => {
    for (const later of marks.slice(place + 1))
      if (later.mark !== mark && later.patch.sample === patch.sample) subtract(events, later.events);
  });
  const marked = (side: Stroke['mark']): Picked[] =>
    marks.filter(({ mark }) => mark === side).map(({ patch, events }) => picked(patch, events));
  return {
    kinds: [
      { name: 'inside', picked: marked('in') },
      { name: null, picked: marked('out') },
    ],
    links: present.flatMap(({ mark, patches }) =>
      patches.length === 2
        ? [{ same: mark === 'same', groups: [picked(patches[0]), picked(patches[1])] as [Picked, Picked] }]
        : [],
    ),
  };
}

/** Learns the population anew from all its strokes, as one step. They are kept with its model, and so follow undo. */
export function gateByExample(context: EngineContext, brushing: Brushing): void {
  const { session, gating } = context;
  const { sample, gate, parent, strokes, method } = brushing;
  const teaching = teachingOf(context, brushing);
  const view = gating.view(sample);
  const learned = learnFromExamples(
    { sample: view.sample, within: view.eventsOf(parent) },
    teaching,
    chooseAmong(REFINE_METHODS, method),
    {
      compensation: compensationFor(session.document, sample),
    },
  );
  const content = { ...storedForm(learned), strokes };
  const before = gatesFor(session.document, sample).find(({ id }) => id === gate)?.shape;
  const shape: ShapeOf<'modelled'> = {
    ...(treeOf(learned).gates[0].shape as ShapeOf<'modelled'>),
    model: modelId(content),
    ...(before?.kind === 'modelled' && { corrections: before.corrections }),
  };
  session.edit((transaction) => {
    transaction.put('models', { id: shape.model, content });
    const { group } = transaction.get('samples', sample);
    const isOwn = versionId(gate, sample) in transaction.document.versions;
    applyEdit(
      transaction,
      before
        ? { type: 'reshapeGate', gate, shape, sample: isOwn ? sample : undefined }
        : { type: 'addGate', group, gate: { id: gate, name: 'By example', parent, shape } },
    );
    return `Teach ${transaction.get('gates', gate).name} by example`;
  });
}
