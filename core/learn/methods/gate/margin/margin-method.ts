// Makes a gate method of a solver.
import * as z from 'zod';
import type { GateMethod } from '../../../method.ts';
import { adapted, type AdaptedModel, adaptedParameters } from './adapted.ts';
import { type Contests, contestsSchema, learnContests, type PairSolver } from './contests.ts';
import { decideJoint, type Joint, jointSchema, type JointSolver, learnJoint } from './joint.ts';
import { decideContests } from './knockout.ts';
import { kernelParameters } from './space.ts';

export const sharedParameters = z.object({ ...kernelParameters.shape, ...adaptedParameters.shape });
type Shared = z.infer<typeof sharedParameters>;

export type MarginMethod = GateMethod<Record<string, unknown>, AdaptedModel<Contests | Joint>>;

export function marginMethod<Parameters extends Shared>(method: {
  id: string;
  name: string;
  parameters: z.ZodType<Parameters>;
  onlyWith?: GateMethod['onlyWith'];
  solverOf(parameters: Parameters): PairSolver | JointSolver;
}): MarginMethod {
  return adapted<Parameters, Contests | Joint>({
    ...method,
    onlyWith: { ...method.onlyWith, gamma: ['kernel', 'gaussian'] },
    modelSchema: (features, classes) =>
      z.union([contestsSchema(features, classes), jointSchema(features, classes)]),
    fit(pooledClasses, parameters) {
      const solver = method.solverOf(parameters);
      return 'solveAll' in solver
        ? learnJoint(pooledClasses, parameters, solver)
        : learnContests(pooledClasses, parameters, solver);
    },
    predict: (model, points) =>
      'contests' in model ? decideContests(model, points) : decideJoint(model, points),
  });
}
