import * as z from 'zod';
import type { GateMethod, LabelledPoints, Points } from '../../../method.ts';
import { byClass, countOf, joined } from '../../../points.ts';
import { boundarySchema, decide, pairsOf, type Boundary } from '../../../solvers/linear/one-against-one.ts';
import { costParameter } from '../pooled-linear.ts';
import { adapt, justifiedSteps, MIN_POINTS, type Steps } from './adapt.ts';
import { experienceSchema, learnBaseline, type Experience } from './baseline.ts';

const stageSchema = z.enum(['f0', 'fb', 'ft']);
type Stage = z.infer<typeof stageSchema>;

type Baseline = Boundary & { experience: Experience };

interface Model {
  stage: Stage;
  boundaries: (Baseline & { steps: Steps })[];
}

/** Each baseline, with the references that it was learned from. */
function learnBaselines(
  references: readonly LabelledPoints[],
  classes: number,
  C: number,
): [Baseline, number[]][] {
  const parts = references.map((reference) => byClass(reference, classes));
  const pooled = parts[0].map((_, label) => joined(parts.map((part) => part[label])));
  return pairsOf(pooled).map((between) => {
    const sidesOf = (part: Points[]): [Points, Points] => [part[between[0]], part[between[1]]];
    const teachers = [...parts.keys()].filter((index) =>
      sidesOf(parts[index]).every((side) => countOf(side) >= MIN_POINTS),
    );
    // Two classes that no reference has together still need a boundary.
    const learnable = teachers.length > 0 ? teachers.map((index) => parts[index]) : [pooled];
    return [{ between, ...learnBaseline(learnable.map(sidesOf), C) }, teachers];
  });
}

/** Chapter 4 of Lee's thesis, with a plane between each two classes. */
export const transferLinear: GateMethod<{ stage: Stage; C: number }, Model> = {
  id: 'transfer-linear',
  job: 'gate',
  name: 'Transfer learning by low-density separation',
  parameters: z.object({
    stage: stageSchema
      .default('ft')
      .describe("f0 keeps the references' mean plane, fb slides it to fit the sample, and ft also tilts it"),
    C: costParameter,
  }),

  modelSchema(features, classes) {
    const known = z.object({
      experience: experienceSchema(features),
      steps: z.object({ shift: z.boolean(), slide: z.boolean() }),
    });
    return z.object({
      stage: stageSchema,
      boundaries: z.array(z.intersection(boundarySchema(features, classes), known)).min(1),
    });
  },

  fit(references, classes, { stage, C }) {
    const learned = learnBaselines(references, classes, C);
    const baselines = learned.map(([baseline]) => baseline);
    // The true labels ride along as a last column.
    const gated = references.map(({ points, labels }) =>
      byClass(
        { points: [...points, Float64Array.from(labels)], labels: decide(baselines, points, classes).labels },
        classes,
      ),
    );
    const boundaries = learned.map(([baseline, teachers]) => {
      const { between, plane, experience } = baseline;
      const trials = gated.map((parts, index) => {
        const columns = joined(between.map((label) => parts[label]));
        const others = experience.profiles.filter(
          (_, place) => teachers[place] !== index || teachers.length === 1,
        );
        const sides = new Int8Array(
          columns.at(-1)!.map((label) => Number(label === between[0]) - Number(label === between[1])),
        );
        return { points: columns.slice(0, -1), sides, experience: { ...experience, profiles: others } };
      });
      return { ...baseline, steps: justifiedSteps(plane, trials) };
    });
    return { stage, boundaries };
  },

  predict({ stage, boundaries }, points, classes) {
    const baseline = decide(boundaries, points, classes);
    if (stage === 'f0') return { ...baseline, doubts: [] };
    // A third class would fill the valley between two others, so each boundary sees its own two only.
    const parts = byClass({ points, labels: baseline.labels }, classes);
    const adapted = boundaries.map(({ between, plane, experience, steps }) => {
      const allowed = stage === 'ft' ? experience : { ...experience, tilt: null };
      return { between, ...adapt(plane, allowed, steps, joined(between.map((label) => parts[label]))) };
    });
    const doubts = adapted.flatMap(({ between, causes }) => causes.map((cause) => ({ between, cause })));
    return { ...decide(adapted, points, classes), doubts };
  },
};
