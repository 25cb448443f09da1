import * as z from 'zod';
import { polygonSchema } from '../../cytometry/gates/gate.ts';
import { applyShape } from '../../cytometry/gates/membership.ts';
import { cachedReader, type Matrices } from '../../cytometry/readings.ts';
import { InputError } from '../../errors.ts';
import type { Subset } from '../../gating/gated-sample.ts';
import { members, size, subtract, type Bitset } from '../../kernels/bitset.ts';
import type { Picked, MarkedEvents } from './learn-from-examples.ts';

export const MAX_STROKES = 200;

const patchSchema = z.object({ sample: z.string(), outline: polygonSchema });

/** What the user brushed. A link between two groups has two patches. */
export const strokeSchema = z.discriminatedUnion('mark', [
  z.object({ mark: z.enum(['in', 'out']), patches: z.tuple([patchSchema]) }),
  z.object({ mark: z.enum(['same', 'different']), patches: z.tuple([patchSchema, patchSchema]) }),
]);
export type Stroke = z.infer<typeof strokeSchema>;
export type Patch = z.infer<typeof patchSchema>;

/** The examples that strokes stand for. `parents` has, by id, each sample with the population that was brushed in it. */
export function examplesUnder(
  strokes: readonly Stroke[],
  parents: ReadonlyMap<string, Required<Pick<Subset, 'sample' | 'within'>>>,
  matrices: Matrices,
): MarkedEvents {
  const present = strokes.filter(({ patches }) => patches.every((patch) => parents.has(patch.sample)));
  const readers = new Map([...parents].map(([id, { sample }]) => [id, cachedReader(sample, matrices)]));
  const under = ({ sample, outline }: Patch): Bitset =>
    applyShape(outline, parents.get(sample)!.within, outline.dimensions.map(readers.get(sample)!))[0];
  const picked = (patch: Patch, events = under(patch)): Picked => ({
    sample: parents.get(patch.sample)!.sample,
    events: members(events),
  });
  if (present.at(-1)?.patches.some((patch) => size(under(patch)) === 0))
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
