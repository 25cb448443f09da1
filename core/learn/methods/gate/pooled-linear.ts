import * as z from 'zod';
import type { GateMethod } from '../../method.ts';
import { byClass, joined } from '../../points.ts';
import { linearSvm } from '../../solvers/linear/linear-svm.ts';
import { type Boundary, boundarySchema, decide, pairsOf } from '../../solvers/linear/one-against-one.ts';
import { normalised } from '../../solvers/linear/plane.ts';

export const costParameter = z
  .number()
  .min(1e-6)
  .max(1e6)
  .default(1)
  .describe('The cost of a misplaced event, with channels in units of their spread');

/** One SVM on all references together, applied unchanged: the yardstick for methods that adapt. */
export const pooledLinear: GateMethod<{ C: number }, Boundary[]> = {
  id: 'pooled-linear',
  job: 'gate',
  name: 'Linear SVM on pooled samples',
  parameters: z.object({ C: costParameter }),
  modelSchema: (features, classes) => z.array(boundarySchema(features, classes)).min(1),

  fit(references, classes, { C }) {
    const parts = references.map((reference) => byClass(reference, classes));
    const pooled = parts[0].map((_, label) => joined(parts.map((part) => part[label])));
    return pairsOf(pooled).map((between) => ({
      between,
      plane: normalised(linearSvm(pooled[between[0]], pooled[between[1]], C)),
    }));
  },

  predict: (boundaries, points, classes) => ({ ...decide(boundaries, points, classes), doubts: [] }),
};
