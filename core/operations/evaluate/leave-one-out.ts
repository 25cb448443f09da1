import { mean, shuffler } from 'd3-array';
import type { Membership } from '../../cytometry/gates/membership.ts';
import type { Population } from '../../cytometry/gates/tree.ts';
import { about, InputError, REMEDIES, UsageError } from '../../errors.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { gateWith } from '../../gating/models/drawn/fit-gates.ts';
import { gatedBy } from '../../gating/models/scorer.ts';
import { intersect, noEvents, size } from '../../kernels/bitset.ts';
import { seededRandom } from '../../math/random.ts';
import { counted, folded } from '../../words.ts';
import { populationsIn } from '../train/classes.ts';
import { chooseLearner, learn, type LearnOptions } from '../train/learner.ts';
import { gateByOwnLabels, ORACLE } from './oracle.ts';

/** The yardstick for drawn gates: those of one reference, copied unchanged. */
const TEMPLATE = 'template';

/** Rates are fractions of all events. F1 is null where the population is truly absent. */
interface Score {
  population: string;
  f1: number | null;
  errorRate: number;
  frequencyError: number;
}

interface SampleResult {
  sample: string;
  /** To learn from the others and gate this one. */
  seconds: number;
  populations: (Score & { trueCount: number; count: number })[];
}

/** Every figure is a mean over the samples. */
export interface MethodResult {
  method: string;
  f1: number | null;
  seconds: number;
  populations: Score[];
  samples: SampleResult[];
}

export interface EvaluateOptions extends LearnOptions {
  /** Learns from this many of the other samples, drawn at random, and not from all. */
  references?: number;
  onProgress?(method: string, sample: string): void;
}

function scoresOf(
  populations: Population[],
  truth: GatedSample,
  found: Membership,
): SampleResult['populations'] {
  const { events } = truth.sample;
  return populations.map(({ id, path }) => {
    const [wanted, given] = [truth.membership, found].map(
      (membership) => membership.get(id) ?? noEvents(events),
    );
    const trueCount = size(wanted);
    const count = size(given);
    const shared = size(intersect(given.slice(), wanted));
    return {
      population: path,
      trueCount,
      count,
      f1: trueCount === 0 ? null : (2 * shared) / (trueCount + count),
      errorRate: (trueCount + count - 2 * shared) / Math.max(1, events),
      frequencyError: Math.abs(count - trueCount) / Math.max(1, events),
    };
  });
}

function summaryOf(method: string, samples: SampleResult[]): MethodResult {
  const populations = samples[0].populations.map(({ population }, index) => {
    const meanOf = (figure: Exclude<keyof Score, 'population'>): number | undefined =>
      mean(samples, (sample) => sample.populations[index][figure]);
    return {
      population,
      f1: meanOf('f1') ?? null,
      errorRate: meanOf('errorRate')!,
      frequencyError: meanOf('frequencyError')!,
    };
  });
  return {
    method,
    f1: mean(populations, ({ f1 }) => f1) ?? null,
    seconds: mean(samples, ({ seconds }) => seconds)!,
    populations,
    samples,
  };
}

function gateHeldOut(
  held: GatedSample,
  others: readonly GatedSample[],
  method: string,
  options: EvaluateOptions,
): Membership {
  if (folded(method) === ORACLE)
    return about(held.sample.name, () => gateByOwnLabels(held, options, options.seed ?? 1));
  if (folded(method) === TEMPLATE) {
    if (!others[0].tree) throw new UsageError(`${TEMPLATE} ${REMEDIES.giveGates}.`);
    return about(held.sample.name, () => gatedBy(held.sample, others[0].tree!).membership);
  }
  const model = learn(others, method, options);
  return about(held.sample.name, () => gateWith(model, held.sample, options.matching).membership);
}

/** Nothing that a method learns, not even a scale, comes from the sample that is left out. */
function heldOutResult(
  cohort: readonly GatedSample[],
  index: number,
  method: string,
  options: EvaluateOptions = {},
): SampleResult {
  const drawn = shuffler(seededRandom(options.seed ?? 1, index))(cohort.toSpliced(index, 1)).slice(
    0,
    options.references,
  );
  // The template is the first of them, so for it the order stays random.
  const others =
    folded(method) === TEMPLATE ? drawn : cohort.filter((reference) => drawn.includes(reference));
  const start = performance.now();
  const found = gateHeldOut(cohort[index], others, method, options);
  const seconds = (performance.now() - start) / 1000;
  return {
    sample: cohort[index].sample.name,
    seconds,
    populations: scoresOf(populationsIn(cohort), cohort[index], found),
  };
}

/** Leaves each sample out in turn. */
export function evaluate(
  cohort: readonly GatedSample[],
  methods: readonly string[],
  options: EvaluateOptions = {},
): MethodResult[] {
  const references = Math.max(1, options.references ?? cohort.length - 1);
  // A mistyped method should fail before the others have taken their time.
  for (const method of methods) if (![ORACLE, TEMPLATE].includes(folded(method))) chooseLearner(method);
  if (cohort.length <= references) {
    throw new InputError(
      `leaving one out of ${counted(cohort.length, 'sample')} cannot leave ${counted(references, 'reference')}.`,
    );
  }
  return methods.map((method) => {
    const samples = cohort.map(({ sample }, index) => {
      options.onProgress?.(method, sample.name);
      return heldOutResult(cohort, index, method, options);
    });
    return summaryOf(method, samples);
  });
}
