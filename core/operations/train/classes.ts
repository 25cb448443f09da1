// Populations may nest and overlap, but a method needs classes that do not. So a class is a combination of
// populations that some event has, and a population is the union of the classes that include it.
import type { Population } from '../../cytometry/gates/tree.ts';
import { InputError } from '../../errors.ts';
import { naturalOrder } from '../../formats/find-samples.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { MAX_CLASSES } from '../../gating/models/events/model.ts';
import { members } from '../../kernels/bitset.ts';

interface LearnedPopulation extends Population {
  classes: number[];
}

export interface Classes {
  count: number;
  populations: LearnedPopulation[];
  /** The class of each event of each reference. */
  labels: Uint16Array[];
}

/** The populations of all references: in the tree's order, or for labels by name. */
export function populationsIn(references: readonly GatedSample[]): Population[] {
  const byId = Map.groupBy(
    references.flatMap(({ populations }) => populations),
    ({ id }) => id,
  );
  const all = [...byId.values()].map(([first]) => first);
  return references.some(({ tree }) => tree) ? all : all.sort((a, b) => naturalOrder(a.path, b.path));
}

export function classesOf(references: readonly GatedSample[]): Classes {
  const populations = populationsIn(references);
  // Each population in turn splits the combinations so far.
  const combinations: number[][] = [[]];
  const codes = references.map(({ sample }) => new Uint32Array(sample.events));
  populations.forEach(({ id }, population) => {
    const extended = new Map<number, number>();
    references.forEach(({ membership }, reference) => {
      for (const event of members(membership.get(id) ?? new Uint32Array())) {
        const before = codes[reference][event];
        if (!extended.has(before))
          extended.set(before, combinations.push([...combinations[before], population]) - 1);
        codes[reference][event] = extended.get(before)!;
      }
    });
  });

  const isUsed = new Uint8Array(combinations.length);
  for (const own of codes) for (const code of own) isUsed[code] = 1;
  const used = [...combinations.keys()].filter((code) => isUsed[code]);
  if (used.length < 2)
    throw new InputError(
      'there is nothing to learn: all events of the references are in the same populations.',
    );
  if (used.length > MAX_CLASSES) {
    throw new InputError(
      `the populations divide the events into ${used.length} kinds, and ${MAX_CLASSES} is the limit. Learn fewer at a time.`,
    );
  }
  const classOf = new Uint16Array(combinations.length);
  used.forEach((code, label) => (classOf[code] = label));
  return {
    count: used.length,
    populations: populations.map((population, index) => ({
      ...population,
      classes: [...used.keys()].filter((label) => combinations[used[label]].includes(index)),
    })),
    labels: codes.map((own) => Uint16Array.from(own, (code) => classOf[code])),
  };
}
