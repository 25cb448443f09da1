import * as z from 'zod';
import { emptyBlock } from '../../../../kernels/low-rank.ts';
import { seededRandom } from '../../../../math/random.ts';
import type { GateMethod } from '../../../method.ts';
import { byClass, countOf, indicesByClass, pick, probeOf } from '../../../points.ts';
import { align } from '../../../solvers/alignment/align.ts';
import { movesOf } from '../../../solvers/alignment/placement.ts';
import { blocksOf } from '../../../solvers/low-rank/blocks.ts';
import { isOnlyTails, REMNANT } from './absence.ts';
import { learnCommittee, voterOf, type Effort } from './committee.ts';
import { decideEach, expectedConfusion } from './decide.ts';
import { transferModelSchema, type TransferModel } from './model.ts';
import { sizeFactors } from './sizes.ts';
import { verdictOn } from './trial.ts';
import { VIEWS, type View } from './views.ts';

const EFFORT: Effort = { points: 100_000, steps: 2000 };
const PROBE_POINTS = 32_768;
/** A channel moved far if it went this many spreads further than in any reference. */
const FAR = 0.3;

/** Aligns a sample with the references, leaving the sizes of its populations free, and gates it along curves. */
export const transfer: GateMethod<{ adapt: View | 'auto'; seed: number }, TransferModel> = {
  id: 'transfer',
  job: 'gate',
  name: 'Kernel transfer',
  parameters: z.object({
    adapt: z
      .enum(['auto', ...VIEWS])
      .default('auto')
      .describe('What follows the sample. auto chooses and averages by leaving references out'),
    seed: z.int().min(0).default(1).describe('The seed of the random draws in learning'),
  }),
  modelSchema: transferModelSchema,

  fit(labelled, classes, { adapt, seed }) {
    const references = labelled
      .filter(({ labels }) => labels.length > 0)
      .map((reference) => byClass(reference, classes));
    const { views, ...verdict } = verdictOn(
      references,
      adapt === 'auto' ? null : adapt,
      seededRandom(seed, 0),
    );
    const spare: View[] = adapt === 'auto' && views.join() === 'none' ? ['channels'] : [];
    const { members, ...rest } = learnCommittee(
      references,
      [...views, ...spare],
      EFFORT,
      seededRandom(seed, 1),
    );
    return {
      ...rest,
      ...verdict,
      members: members.slice(0, views.length),
      reserve: members.slice(views.length),
    };
  },

  predict(model, points, classes) {
    const { shapes, members, reserve, freedom, furthest, confusions } = model;
    const probe = probeOf(points, PROBE_POINTS);
    const alignment = align(shapes, probe);
    const movedFar = movesOf(alignment.placement).flatMap((move, k) => (move > furthest[k] + FAR ? [k] : []));
    // That the references needed no aligning says nothing of a sample that moved as none of them did.
    const adapting = [...members, ...reserve].filter(({ view }) => view !== 'none');
    const voter = voterOf(movedFar.length > 0 && adapting.length > 0 ? adapting : members, shapes, alignment);
    const probed = blocksOf(probe).map((block) => voter(emptyBlock(classes), block));
    const factors = sizeFactors(model, probed, countOf(probe), freedom);

    const { labels, rivals, leads } = decideEach(voter, factors, points);
    indicesByClass(labels, classes).forEach((given, label) => {
      if (given.length === 0 || given.length > REMNANT * shapes[label].size * labels.length) return;
      const remnant = pick(points, given);
      if (!isOnlyTails(shapes, alignment, label, remnant, labels.length)) return;
      factors[label] = 0;
      const again = decideEach(voter, factors, remnant);
      given.forEach((point, place) => {
        labels[point] = again.labels[place];
        // A looser threshold brings them back.
        rivals[point] = label;
        leads[point] = 1;
      });
    });
    const expected = expectedConfusion(probed, factors, countOf(probe));
    return { labels, rivals, leads, doubts: [], outlook: { expected, trials: confusions, movedFar } };
  },
};
