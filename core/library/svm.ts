// The support vector machines of LIBSVM's paper, on a caller's own numbers.
import { range, sort } from 'd3-array';
import { z } from 'zod';
import { UsageError } from '../errors.ts';
import { checkedUsage } from '../formats/validate.ts';
import { MAX_CLASSES } from '../gating/models/events/model.ts';
import type { Kernel } from '../kernels/svm.ts';
import type { Points } from '../learn/method.ts';
import { cSvc, nuSvc } from '../learn/solvers/svm/classify.ts';
import { valuesOf, type Machine } from '../learn/solvers/svm/machine.ts';
import {
  classify,
  oneAgainstOne,
  type Classifier,
  type PairTrainer,
} from '../learn/solvers/svm/one-against-one.ts';
import { marksOf, normality, oneClassSvm } from '../learn/solvers/svm/one-class.ts';
import {
  calibrated,
  probabilitiesOf,
  type CalibratedClassifier,
} from '../learn/solvers/svm/probabilities.ts';
import { epsilonSvr, noiseScale, nuSvr } from '../learn/solvers/svm/regression.ts';
import { counted } from '../words.ts';

const optionsSchema = z.object({
  type: z.enum(['c-svc', 'nu-svc', 'one-class', 'epsilon-svr', 'nu-svr']).default('c-svc'),
  kernel: z.enum(['gaussian', 'linear']).default('gaussian'),
  /** The Gaussian kernel is exp(-gamma |x - y|²). The default is one over the number of features. */
  gamma: z.number().positive().optional(),
  cost: z.number().positive().default(1),
  nu: z.number().positive().max(1).default(0.5),
  epsilon: z.number().min(0).default(0.1),
  /** Also fits, by cross-validation, what `predictSvm` needs to give probabilities or the scale of the noise. */
  probabilities: z.boolean().default(false),
  seed: z.int().default(1),
});
export type SvmOptions = z.input<typeof optionsSchema>;

/** A machine with only its support vectors, as a column for each feature. */
type SavedMachine = Omit<Machine, 'vectors'> & { vectors: number[][] };

/** A fitted SVM. It saves as JSON. */
export type SvmModel =
  | {
      task: 'classification';
      classes: number[];
      classifier: Classifier | CalibratedClassifier;
      hasProbabilities: boolean;
    }
  | { task: 'one-class'; machine: SavedMachine; marks?: number[] }
  | { task: 'regression'; machine: SavedMachine; epsilon: number; noiseScale?: number };

export interface SvmPrediction {
  /** For each row: its class, its estimate, or for one class the decision value, which is negative for an outlier. */
  values: number[];
  /** For each row, the probability of each of the model's classes, or for one class its rank as normal from 0 to 1. */
  probabilities?: number[][];
}

function pointsOf(rows: readonly ArrayLike<number>[], features = rows[0]?.length): Points {
  if (!features) throw new UsageError('an SVM needs rows with at least one feature.');
  const odd = rows.findIndex((row) => row.length !== features || !Array.from(row).every(Number.isFinite));
  if (odd >= 0) throw new UsageError(`row ${odd + 1} must have ${counted(features, 'finite number')}.`);
  return range(features).map((feature) => Float64Array.from(rows, (row) => row[feature]));
}

function saved({ kernel, vectors, support, weights, bias }: Machine): SavedMachine {
  return {
    kernel,
    vectors: vectors.map((column) => support.map((place) => column[place])),
    support: range(support.length),
    weights,
    bias,
  };
}

/** `targets` has a class or a value for each row, and is null for one class. Features are used as they are, unscaled. */
export function fitSvm(
  rows: readonly ArrayLike<number>[],
  targets: readonly number[] | null,
  options: SvmOptions = {},
): SvmModel {
  const { type, gamma, cost, nu, epsilon, probabilities, seed, ...rest } = checkedUsage(
    optionsSchema,
    options,
  );
  const points = pointsOf(rows);
  const kernel: Kernel =
    rest.kernel === 'linear' ? { kind: 'linear' } : { kind: 'gaussian', gamma: gamma ?? 1 / points.length };
  if (type === 'one-class') {
    const machine = oneClassSvm({ points }, kernel, nu);
    return {
      task: type,
      machine: saved(machine),
      ...(probabilities && { marks: marksOf(valuesOf(machine, points)) }),
    };
  }
  if (targets?.length !== rows.length || !targets.every(Number.isFinite))
    throw new UsageError(`${type} needs a finite target for each row.`);

  if (type === 'epsilon-svr' || type === 'nu-svr') {
    const observations = { points, targets: Float64Array.from(targets) };
    const fit = (part: Parameters<typeof nuSvr>[0]): Machine & { epsilon: number } =>
      type === 'nu-svr'
        ? nuSvr(part, kernel, cost, nu)
        : { ...epsilonSvr(part, kernel, cost, epsilon), epsilon };
    const machine = fit(observations);
    return {
      task: 'regression',
      machine: saved(machine),
      epsilon: machine.epsilon,
      ...(probabilities && { noiseScale: noiseScale(observations, fit, { seed }) }),
    };
  }
  const classes = sort(new Set(targets));
  if (classes.length < 2 || classes.length > MAX_CLASSES)
    throw new UsageError(`${type} needs 2 to ${MAX_CLASSES} classes.`);
  const labelled = { points, labels: Uint16Array.from(targets, (target) => classes.indexOf(target)) };
  const trainer: PairTrainer = (pair, own) =>
    type === 'nu-svc' ? nuSvc(pair, own, nu) : cSvc(pair, own, cost);
  const classifier = oneAgainstOne(labelled, kernel, trainer);
  return {
    task: 'classification',
    classes,
    classifier: probabilities ? calibrated(classifier, labelled, trainer, { seed }) : classifier,
    hasProbabilities: probabilities,
  };
}

export function predictSvm(model: SvmModel, rows: readonly ArrayLike<number>[]): SvmPrediction {
  if (model.task === 'classification') {
    const { classes, classifier } = model;
    const points = pointsOf(rows, classifier.vectors.length);
    const values = Array.from(classify(classifier, points), (label) => classes[label]);
    if (!model.hasProbabilities) return { values };
    const columns = probabilitiesOf(classifier as CalibratedClassifier, points, classes.length);
    return { values, probabilities: rows.map((_, row) => columns.map((column) => column[row])) };
  }
  const vectors = model.machine.vectors.map((column) => Float64Array.from(column));
  const values = valuesOf({ ...model.machine, vectors }, pointsOf(rows, vectors.length));
  const marks = model.task === 'one-class' && model.marks;
  return {
    values: [...values],
    ...(marks && { probabilities: Array.from(normality(marks, values), (rank) => [rank]) }),
  };
}
