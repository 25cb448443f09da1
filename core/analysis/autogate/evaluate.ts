import { mean, shuffler } from 'd3-array';
import type { Membership } from '../../cytometry/gates/membership.ts';
import type { Population } from '../../cytometry/gates/tree.ts';
import { about, InputError } from '../../errors.ts';
import { intersect, noEvents, size } from '../../kernels/bitset.ts';
import { chooseMethod } from '../../learn/registry.ts';
import { seededRandom } from '../../math/random.ts';
import { counted, folded } from '../../words.ts';
import { applyModel } from './apply-model.ts';
import { populationsIn } from './classes.ts';
import { gateByOwnLabels, ORACLE } from './oracle.ts';
import type { Reference } from './reference.ts';
import { train, type TrainOptions } from './train.ts';

/** Rates are fractions of all events. F1 is null where the population is truly absent. */
export interface Score {
  population: string;
  f1: number | null;
  errorRate: number;
  frequencyError: number;
}

export interface SampleResult {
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

export interface EvaluateOptions extends TrainOptions {
  /** Learns from this many of the other samples, drawn at random, and not from all. */
  references?: number;
  seed?: number;
  onProgress?(method: string, sample: string): void;
}

function scoresOf(
  populations: Population[],
  truth: Reference,
  found: Membership,
): SampleResult['populations'] {
  const { events } = truth.sample;
  return populations.map(({ id, path }) => {
    const [wanted, given] = [truth.membership, found].map(
      (membership) => membership.get(id) ?? noEvents(events),
    );
    const [trueCount, count, shared] = [size(wanted), size(given), size(intersect(given.slice(), wanted))];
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

/** Leaves each sample out in turn. Nothing that a method learns, not even a scale, comes from the sample left out. */
export function evaluate(
  cohort: readonly Reference[],
  methods: readonly string[],
  options: EvaluateOptions = {},
): MethodResult[] {
  const { references = cohort.length - 1, seed = 1, matching } = options;
  const choices = methods.map((method) => (folded(method) === ORACLE ? null : chooseMethod(method)));
  if (cohort.length <= Math.max(1, references)) {
    throw new InputError(
      `leaving one out of ${counted(cohort.length, 'sample')} cannot leave ${counted(Math.max(1, references), 'reference')}.`,
    );
  }
  const populations = populationsIn(cohort);
  return choices.map((choice, place) => {
    const samples = cohort.map((held, index) => {
      const { name } = held.sample;
      options.onProgress?.(methods[place], name);
      const drawn = shuffler(seededRandom(seed, index))(cohort.toSpliced(index, 1)).slice(0, references);
      const others = cohort.filter((reference) => drawn.includes(reference));
      const start = performance.now();
      const model = choice && train(others, choice, options);
      const found = about(name, () =>
        model ? applyModel(model, held.sample, matching).membership : gateByOwnLabels(held, options, seed),
      );
      return {
        sample: name,
        seconds: (performance.now() - start) / 1000,
        populations: scoresOf(populations, held, found),
      };
    });
    return summaryOf(methods[place], samples);
  });
}
