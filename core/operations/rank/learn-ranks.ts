import { sum } from 'd3-array';
import { thinned } from '../../cytometry/scales/default-scale.ts';
import { about, InputError, REMEDIES, UsageError, type Warn } from '../../errors.ts';
import { chooseFeatures, readFeatures } from '../../gating/features.ts';
import type { Subset } from '../../gating/gated-sample.ts';
import { headerOf } from '../../gating/models/format.ts';
import type { RankModel } from '../../gating/models/ranks/model.ts';
import { has, size } from '../../kernels/bitset.ts';
import { withFitNotes } from '../../learn/fit-notes.ts';
import type { LabelledPoints, MethodChoice, RankMethod } from '../../learn/method.ts';
import { frameOf, inFrame } from '../../learn/methods/rank/frame.ts';
import { panelOf } from '../../learn/methods/rank/panel.ts';
import { countOf } from '../../learn/points.ts';
import { chooseAmong, RANK_METHODS, seeded } from '../../learn/registry.ts';
import { areaUnder, averagePrecision } from '../../learn/solvers/curves.ts';
import { evenlySpaced, seededRandom } from '../../math/random.ts';
import { counted } from '../../words.ts';
import type { TrainOptions } from '../train/learn-events.ts';

const LEAST_EXAMPLES = 20;
const LEAST_BACKGROUND = 300;
/** Of all normal samples together. More would make no rate testable that matters. */
const MOST_NORMAL_EVENTS = 3e6;
const CURVE_STEPS = 200;
/** A rate counts as tested if this many background events reach it. */
const LEAST_TESTED_EVENTS = 3;

export interface RankOptions extends TrainOptions {
  /** The name of the example cells. Without it, the references are normal samples. */
  like?: string;
  method?: string;
  report?(stage: string, done: number, total: number): void;
}

export function chooseRanker(question: RankMethod['question'], text?: string): MethodChoice<RankMethod> {
  const choice = chooseAmong(
    RANK_METHODS,
    text ?? RANK_METHODS.find((method) => method.question === question)!.id,
  );
  if (choice.method.question !== question)
    throw new UsageError(
      `${choice.method.id} ranks cells that are ${choice.method.question} others, and ${question === 'like' ? REMEDIES.giveNormals : REMEDIES.giveExamples}.`,
    );
  return choice;
}

function requireEnough(samples: readonly Subset[], like: string | undefined): void {
  const examples = sum(samples, (given) => (given.within ? size(given.within) : 0));
  if (like !== undefined && examples < LEAST_EXAMPLES)
    throw new InputError(
      `${like} has ${counted(examples, 'event')} in the references, and ${LEAST_EXAMPLES} are needed. Add references, or widen its gate.`,
    );
  const others = sum(samples, ({ sample }) => sample.events) - examples;
  if (others < LEAST_BACKGROUND)
    throw new InputError(
      `the references have ${counted(others, 'event')} to compare with, and ${LEAST_BACKGROUND} are needed.`,
    );
}

/** The events `within` each subset are the cells to find more of. Subsets without any are normal samples. */
export function learnRanks(subsets: readonly Subset[], options: RankOptions): RankModel {
  const {
    like,
    channels,
    compensation = 'file',
    matching = 'markers',
    seed = 1,
    warn = () => {},
    report,
  } = options;
  const choice = chooseRanker(like === undefined ? 'unlike' : 'like', options.method);
  requireEnough(subsets, like);
  const samples = subsets
    .filter(({ sample }) => sample.events > 0)
    .map((given) =>
      given.within
        ? given
        : { sample: thinned(given.sample, Math.ceil(MOST_NORMAL_EVENTS / subsets.length)) },
    );
  const features = chooseFeatures(samples, {}, matching, channels);
  const read = samples.map(({ sample, within: examples }): LabelledPoints => {
    const note: Warn = (message) => warn(`${sample.name}: ${message}`);
    const { points, events } = about(sample.name, () => readFeatures(sample, features, {}, matching, note));
    if (countOf(points) === 0) throw new InputError(`${sample.name}: no event has a value on every channel.`);
    const labels = new Uint16Array(countOf(points));
    if (examples)
      labels.forEach((_, point) => (labels[point] = Number(has(examples, events ? events[point] : point))));
    return { points, labels };
  });

  const frame = frameOf(
    read.map(({ points }) => points),
    seededRandom(seed, 0),
  );
  const references = read.map(({ points, labels }) => ({
    points: inFrame(frame, points, false).points,
    labels,
  }));
  const parameters = seeded(choice.parameters, options.seed);
  const { members, bySample, tested, steps } = withFitNotes(choice, warn, () =>
    panelOf(references, { ...choice, parameters }, seededRandom(seed, 1), (done, total) =>
      report?.('Learning', done, total),
    ),
  );
  if (!bySample)
    warn(
      'No whole sample could be left out, so false-positive rates will be higher in other samples than stated. Add references.',
    );
  const finite = steps.slice(0, -1);
  return {
    ...headerOf('ranks'),
    method: choice.method.id,
    like: like ?? null,
    references: samples.map(({ sample }) => sample.name),
    compensation,
    features,
    frame,
    members,
    leastRate: LEAST_TESTED_EVENTS / tested,
    trial:
      steps.length === 0
        ? null
        : {
            auc: areaUnder(steps),
            averagePrecision: averagePrecision(steps),
            steps: [
              ...Array.from(evenlySpaced(finite.length, CURVE_STEPS), (step) => finite[step]),
              finite.at(-1)!,
            ],
          },
  };
}
