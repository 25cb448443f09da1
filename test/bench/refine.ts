// Gates by example on the real cohorts: each population of each sample against the rest, from a few random marks.
import { mean, median, quantile, rollup } from 'd3-array';
import { thinnedTo } from '../../core/learn/points.ts';
import { chooseAmong, REFINE_METHODS } from '../../core/learn/registry.ts';
import { decideOn } from '../../core/learn/solvers/margin/surface.ts';
import { seededRandom } from '../../core/math/random.ts';
import { lacks } from '../support/data.ts';
import { drawnMarks, errorsOf, stroke } from '../support/marks.ts';
import { populationsIn, svmCalls, timed } from './refine-cohorts.ts';

const COHORTS = ['gvhd', 'hipc-tcell'];
const UNMARKED = 20_000;
const BASELINES = ['gaussian', 'linear'];
const [{ id: DEFAULT }] = REFINE_METHODS;
const percent = (share) => (100 * share).toFixed(1);

function callsBy(text, marked, points) {
  if (BASELINES.includes(text)) return timed(() => svmCalls(text, marked, points));
  const { method, parameters } = chooseAmong(REFINE_METHODS, text);
  const examples = { marked, unmarked: thinnedTo(points, UNMARKED), links: [] };
  const { result: surface, seconds } = timed(() => method.fit(examples, parameters));
  const { labels } = decideOn(surface, points);
  return { result: (point) => labels[point] === 0, seconds };
}

/** Every method gets the same marks, and is scored on all events. */
function runsOf(populations, text, marksOf, draw = 0) {
  return populations.map((population, place) => {
    const { cohort, name, points, labels, label, size } = population;
    const { result: isCalled, seconds } = callsBy(
      text,
      marksOf(population, seededRandom(draw, place)),
      points,
    );
    const called = labels.reduce((count, _, point) => count + Number(isCalled(point)), 0);
    return { cohort, name, seconds, ratio: called / size, ...errorsOf(isCalled, labels, label) };
  });
}

/** It gives the same figures for each population by name. */
function show(text, runs) {
  const errors = (own) =>
    `${percent(mean(own, (run) => run.rate))} / ${percent(mean(own, (run) => run.missed))}`;
  const cohorts = COHORTS.map((cohort) => `${cohort} ${errors(runs.filter((run) => run.cohort === cohort))}`);
  const [usual, slow] = [0.5, 0.95].map((share) => quantile(runs, share, (run) => run.seconds).toFixed(2));
  const miscount = percent(median(runs, (run) => Math.abs(run.ratio - 1)));
  console.log(
    `  ${text}: ${errors(runs)} (${cohorts.join(', ')}), count off by ${miscount}%, ${usual} s, 95% within ${slow} s`,
  );
  return rollup(
    runs,
    (own) => `${errors(own)}, count × ${median(own, (run) => run.ratio).toFixed(2)}`,
    (run) => run.name,
  );
}

if (COHORTS.some((cohort) => lacks('cohorts', cohort))) {
  console.log('Skipped: needs data/cohorts/gvhd and data/cohorts/hipc-tcell.');
} else {
  const populations = COHORTS.flatMap(populationsIn);
  const atRandom = (count) => (population, random) => drawnMarks(population, population.label, count, random);
  console.log(
    `${populations.length} populations. Mean % error / mean % of 1 - F1; medians of counts and processor time.`,
  );

  const measure = (text, marksOf) => show(text, runsOf(populations, text, marksOf));
  const compared = [...BASELINES, DEFAULT];

  console.log('10 marks a side, 2 draws');
  const [gaussian, , ours] = compared.map((text) =>
    show(
      text,
      [0, 1].flatMap((draw) => runsOf(populations, text, atRandom(10), draw)),
    ),
  );
  for (const [name, figures] of ours) console.log(`    ${name}: ${figures}, against ${gaussian.get(name)}`);

  for (const count of [30, 100]) {
    console.log(`${count} marks a side, or all of a smaller population, 1 draw`);
    for (const text of compared) measure(text, atRandom(count));
  }

  console.log('A stroke over 20% of the population, and 10 random marks out, 1 draw');
  const brushed = (population, random) => [
    stroke(population, population.label, 0.2, random),
    atRandom(10)(population, random)[1],
  ];
  for (const text of compared) measure(text, brushed);

  const some = populations.filter((_, place) => place % 3 === 0);
  console.log(`All methods on every third population (${some.length}), 10 marks a side, 1 draw`);
  for (const text of [
    ...BASELINES,
    ...REFINE_METHODS.map(({ id }) => id),
    'tsvm:unmarked=0',
    'tsvm:imply=nothing',
  ])
    show(text, runsOf(some, text, atRandom(10)));
}

await import('./refine-sizes.ts');
await import('./refine-papers.ts');
