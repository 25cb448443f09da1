import { sum } from 'd3-array';
import type { Sample } from '../../cytometry/sample.ts';
import { thinned } from '../../cytometry/scales/default-scale.ts';
import { about, InputError, UsageError, type Warn } from '../../errors.ts';
import { type Bitset, has, size } from '../../kernels/bitset.ts';
import type { LabelledPoints, RankMethod } from '../../learn/method.ts';
import { countOf } from '../../learn/points.ts';
import { areaUnder, averagePrecision } from '../../learn/ranking/curves.ts';
import { frameOf, inFrame } from '../../learn/ranking/frame.ts';
import { panelOf } from '../../learn/ranking/panel.ts';
import { chooseAmong, type MethodChoice, RANK_METHODS } from '../../learn/registry.ts';
import { evenlySpaced, seededRandom } from '../../math/random.ts';
import { counted } from '../../words.ts';
import { chooseFeatures, readFeatures } from '../autogate/features.ts';
import { MODEL_FORMAT, MODEL_VERSION } from '../autogate/model.ts';
import type { TrainOptions } from '../autogate/train.ts';
import type { RankModel } from './model.ts';

const LEAST_EXAMPLES = 20;
const LEAST_BACKGROUND = 300;
/** Of all normal samples together. More would make no rate testable that matters. */
const MOST_NORMAL_EVENTS = 3e6;
const CURVE_STEPS = 200;
/** A rate counts as tested if this many background events reach it. */
const WITNESSES = 3;

/** A sample to learn from: with the cells to find more of, or else a normal one. */
export interface Witness {
  sample: Sample;
  examples?: Bitset;
}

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
      `${choice.method.id} ranks cells that are ${choice.method.question} others, and needs --${choice.method.question}.`,
    );
  return choice;
}

function requireEnough(witnesses: readonly Witness[], like: string | undefined): void {
  const examples = sum(witnesses, (witness) => (witness.examples ? size(witness.examples) : 0));
  if (like !== undefined && examples < LEAST_EXAMPLES)
    throw new InputError(
      `${like} has ${counted(examples, 'event')} in the references, and ${LEAST_EXAMPLES} are needed. Add references, or widen its gate.`,
    );
  const others = sum(witnesses, ({ sample }) => sample.events) - examples;
  if (others < LEAST_BACKGROUND)
    throw new InputError(
      `the references have ${counted(others, 'event')} to compare with, and ${LEAST_BACKGROUND} are needed.`,
    );
}

export function learnRanks(given: readonly Witness[], options: RankOptions): RankModel {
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
  requireEnough(given, like);
  const witnesses = given
    .filter(({ sample }) => sample.events > 0)
    .map((witness) =>
      witness.examples
        ? witness
        : { sample: thinned(witness.sample, Math.ceil(MOST_NORMAL_EVENTS / given.length)) },
    );
  const features = chooseFeatures(witnesses, {}, matching, channels);
  const read = witnesses.map(({ sample, examples }): LabelledPoints => {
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
  const parameters =
    'seed' in choice.parameters && options.seed !== undefined
      ? { ...choice.parameters, seed }
      : choice.parameters;
  const { members, bySample, tested, steps } = panelOf(
    references,
    { ...choice, parameters },
    seededRandom(seed, 1),
    (done, total) => report?.('Learning', done, total),
  );
  if (!bySample)
    warn(
      'No whole sample could be left out, so false-positive rates will be higher in other samples than stated. Add references.',
    );
  const finite = steps.slice(0, -1);
  return {
    format: MODEL_FORMAT,
    version: MODEL_VERSION,
    kind: 'ranks',
    method: choice.method.id,
    like: like ?? null,
    references: witnesses.map(({ sample }) => sample.name),
    compensation,
    features,
    frame,
    members,
    leastRate: WITNESSES / tested,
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
