// Makes a gate method of a learner, inside the transfer step: it learns and gates in the references' frame.
import * as z from 'zod';
import { seededRandom } from '../../../../math/random.ts';
import { clamp } from '../../../../math/vector.ts';
import type { GateMethod, LabelledPoints, Points } from '../../../method.ts';
import { byClass, centreOf, probeOf, thinnedTo } from '../../../points.ts';
import { align, asInReferences } from '../../../solvers/alignment/align.ts';
import { atlasOf, type Atlas } from '../../../solvers/alignment/atlas.ts';
import type { Shape } from '../../../solvers/alignment/placement.ts';
import { shapeSchema } from '../kernel-transfer/model.ts';
import { viewerOf, VIEWS, type View } from '../kernel-transfer/views.ts';
import { pooledClassesOf, viewed, type PooledClasses, type Viewer } from './classes.ts';

const PROBE_POINTS = 4096;
/** In spreads. One event far beyond this would give its class a width that no model file may have. */
const REACH = 50;

export const adaptedParameters = z.object({
  adapt: z
    .enum(VIEWS)
    .default('populations')
    .describe('What follows the sample: nothing, each channel, or each population as well'),
  balance: z
    .enum(['events', 'classes'])
    .default('events')
    .describe('What counts the same: each event, or each class, which inflates rare ones'),
  events: z.int().min(200).max(200_000).default(40_000).describe('The most events to learn from'),
  seed: z.int32().min(0).default(1).describe('Chooses the events'),
});
type Adapting = z.infer<typeof adaptedParameters>;

export interface Learner<Parameters, Model> extends Omit<GateMethod<Parameters, Model>, 'job' | 'fit'> {
  fit(pooledClasses: PooledClasses, parameters: Parameters): Model;
}

export interface AdaptedModel<Model> {
  view: View;
  /** Empty where nothing adapts. */
  shapes: Shape[];
  learned: Model;
}

export function atlasFrom(references: readonly LabelledPoints[], classes: number, seed: number): Atlas {
  const parts = references.map((reference) => {
    const centre = centreOf(thinnedTo(reference.points, PROBE_POINTS));
    const own = byClass(reference, classes);
    for (const points of own) {
      points.forEach((column, k) => {
        for (let at = 0; at < column.length; at++)
          column[at] = clamp(column[at], centre[k] - REACH, centre[k] + REACH);
      });
    }
    return own;
  });
  return atlasOf(parts, seededRandom(seed));
}

/** Finds how a sample lies against the shapes, without its labels. */
export function viewerFor(view: View, shapes: readonly Shape[], points: Points): Viewer | null {
  return view === 'none' ? null : viewerOf(view, shapes, align(shapes, probeOf(points, PROBE_POINTS)));
}

export function adapted<Parameters extends Adapting, Model>(
  learner: Learner<Parameters, Model>,
): GateMethod<Parameters, AdaptedModel<Model>> {
  const { id, name, parameters, rulesOf } = learner;
  return {
    id,
    job: 'gate',
    name,
    parameters,
    modelSchema: (features, classes) =>
      z
        .strictObject({
          view: z.enum(VIEWS),
          shapes: z.array(shapeSchema(features)),
          learned: learner.modelSchema(features, classes),
        })
        .refine(
          ({ view, shapes }) =>
            view === 'none'
              ? shapes.length === 0
              : shapes.length === classes &&
                shapes.some(({ size }) => size > 0) &&
                shapes.every(({ size, components }) => size > 0 === components.length > 0),
          'its classes do not match their sizes',
        ),

    fit(labelled, classes, given) {
      const references = labelled.filter(({ labels }) => labels.length > 0);
      const { adapt: view, seed } = given;
      const { shapes, placements } =
        view === 'none' ? { shapes: [], placements: [] } : atlasFrom(references, classes, seed);
      const viewers = references.map((_, index) =>
        view === 'none' ? null : viewerOf(view, shapes, asInReferences(shapes, placements[index])),
      );
      return {
        view,
        shapes,
        learned: learner.fit(pooledClassesOf(references, viewers, classes, given), given),
      };
    },

    predict: ({ view, shapes, learned }, points, classes) =>
      learner.predict(learned, viewed(points, viewerFor(view, shapes, points)), classes),
    ...(rulesOf && { rulesOf: ({ learned }) => rulesOf(learned) }),
  };
}
