// Learns from the samples with a known class, tests that on them, and scores the others.
import { range, sort } from 'd3-array';
import { InputError } from '../../errors.ts';
import { withFitNotes } from '../../learn/fit-notes.ts';
import { FOLDS, stratifiedFolds } from '../../learn/folds.ts';
import type { Sorter } from '../../learn/method.ts';
import { at } from '../../learn/methods/triage/tuning.ts';
import { chooseAmong, TRIAGE_METHODS } from '../../learn/registry.ts';
import type { FeatureSet, Performance, Summary, Triaged } from '../../session/triage-record.ts';
import { counted, listed, quoted } from '../../words.ts';
import { isClass, isSameClass, orderedClasses } from './classes.ts';
import type { CohortTable, DescribedSample, DescribeOptions } from './describe-cohort.ts';
import { featureFitter } from './feature-sets.ts';
import { judgeOf, type Judge } from './judge.ts';
import { performanceOf } from './performance.ts';

/** Up to this many samples, each is left out in turn. */
const SMALL_COHORT = 30;
const FEW_SAMPLES = 5;

export interface TriageOptions extends Pick<DescribeOptions, 'seed' | 'report' | 'warn'> {
  /** The classes, from the most severe. */
  order?: readonly string[];
  method?: string;
  features?: FeatureSet;
}

export interface Triage extends Summary, Pick<CohortTable, 'failedTubes'> {
  /** The highest score first. */
  samples: (Triaged & Pick<DescribedSample, 'member' | 'name'>)[];
}

const percent = (share: number): string => `${Number((100 * share).toPrecision(4))}%`;

function boundsInWords(bounds: Sorter['bounds'], classes: string[], sizes: number[]): string[] {
  const claims = bounds.map(({ alpha, delta }, label) => ({
    confidence: `${percent(1 - delta)} confidence`,
    limit: `at most ${percent(alpha)} of ${quoted(classes[label])} samples`,
  }));
  if (bounds.every(({ holds }) => holds))
    return claims.map(
      ({ confidence, limit }) => `With ${confidence}, ${limit} like those learned from are called milder.`,
    );
  return [
    'The cohort is too small for a bound on calling a sample milder than it is, so none is claimed.',
    ...bounds.flatMap(({ needed }, label) =>
      sizes[label] >= needed
        ? []
        : `To miss ${claims[label].limit} with ${claims[label].confidence} takes ${needed} of them, and the cohort has ${sizes[label]}.`,
    ),
  ];
}

function cautionsOn({ auc }: Performance, classes: string[], sizes: number[]): string[] {
  const sized = (low: number, high: number): string =>
    listed(classes.filter((_, label) => sizes[label] >= low && sizes[label] < high).map(quoted));
  const single = sized(1, 2);
  const few = sized(2, FEW_SAMPLES);
  return [
    auc.low <= 0.5 && 'The order of the scores is not shown to be better than chance.',
    single && `A class with one sample cannot be tested, and counts as missed: ${single}.`,
    few && `A class with fewer than ${FEW_SAMPLES} samples is hardly learned: ${few}.`,
  ].filter((caution) => typeof caution === 'string' && caution !== '') as string[];
}

/** `known` has the class of each member of the cohort, where it has one. */
export function triage(
  table: CohortTable,
  known: readonly (string | undefined)[],
  { order, method, features = 'screened', seed = 1, report, warn }: TriageOptions = {},
): Triage {
  const choice = chooseAmong(TRIAGE_METHODS, method);
  const classes = orderedClasses(
    table.samples.map(({ member }) => known[member]),
    order,
  );
  const labelOf = ({ member }: DescribedSample): number | null =>
    isClass(known[member]) ? classes.findIndex((name) => isSameClass(name, known[member]!)) : null;
  const samples = sort(table.samples, ({ fingerprint }) => fingerprint);
  // Copies of one file count once, or each would be tested on itself.
  const copies = Map.groupBy(
    samples.filter((sample) => labelOf(sample) !== null),
    ({ fingerprint }) => fingerprint,
  );
  const namesOf = (own: DescribedSample[]): string =>
    listed(
      own.map(({ name }) => name),
      5,
    );
  const clash = [...copies.values()].find((own) => new Set(own.map(labelOf)).size > 1);
  if (clash) throw new InputError(`${namesOf(clash)} have the same events and different classes.`);
  const teachers = [...copies.values()].map(([first]) => first);
  const rows = teachers.map(({ values }) => values);
  const labels = teachers.map((sample) => labelOf(sample)!);

  const folds = stratifiedFolds(labels, rows.length <= SMALL_COHORT ? rows.length : FOLDS, seed);
  const featuresFrom = featureFitter(table, features);
  const judgeFrom = (places: number[]): Judge =>
    judgeOf(
      table,
      { rows: at(rows, places), labels: at(labels, places), classes: classes.length, featuresFrom, seed },
      choice,
    );
  report?.('Learning', 0, folds.length + 1);
  const judge = withFitNotes(choice, warn, () => judgeFrom(range(rows.length)));
  const isBounded = ({ bounds }: Judge): boolean => bounds.some(({ holds }) => holds);
  const tested = new Map<string, Triaged>();
  let isTestedAlike = true;
  folds.forEach(({ learned, held }, fold) => {
    report?.('Learning', fold + 1, folds.length + 1);
    const own = judgeFrom(learned);
    isTestedAlike &&= isBounded(own) === isBounded(judge);
    for (const row of held)
      tested.set(teachers[row].fingerprint, { ...own.of(rows[row]), known: labels[row] });
  });

  const triaged = samples.map((sample) => {
    const { member, name, fingerprint, values } = sample;
    const own = labelOf(sample) === null ? { ...judge.of(values), known: null } : tested.get(fingerprint)!;
    const twins = copies.get(fingerprint)?.filter((other) => other !== sample) ?? [];
    const copied = twins.length > 0 ? [`it has the same events as ${namesOf(twins)}`] : [];
    return { ...own, member, name, cautions: [...sample.cautions, ...own.cautions, ...copied] };
  });
  const performance = performanceOf([...tested.values()], classes.length, folds.length);
  const sizes = classes.map((_, label) => labels.filter((own) => own === label).length);
  const unlike = `The test learned from ${counted(folds[0].learned.length, 'sample')} at a time, too few for that bound, so its figures are of a classifier without one.`;
  return {
    classes,
    performance,
    failedTubes: table.failedTubes,
    bounds: [
      ...boundsInWords(judge.bounds, classes, sizes),
      ...(isTestedAlike || !isBounded(judge) ? [] : [unlike]),
    ],
    cautions: cautionsOn(performance, classes, sizes),
    samples: sort(triaged, ({ score }) => -score),
  };
}
