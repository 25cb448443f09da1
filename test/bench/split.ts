// The splits on simulated and real cells, and beside their papers' figures. SLUICE_BENCH_PARTS names some parts.
import { mean, min, range } from 'd3-array';
import { chooseFeatures, readFeatures } from '../../core/gating/features.ts';
import { has } from '../../core/kernels/bitset.ts';
import { gather } from '../../core/kernels/columns.ts';
import { frameParameters, splitBy } from '../../core/learn/methods/split/frame.ts';
import { countOf } from '../../core/learn/points.ts';
import { SPLIT_METHODS } from '../../core/learn/registry.ts';
import { kMeans } from '../../core/learn/solvers/k-means.ts';
import { decideOn } from '../../core/learn/solvers/margin/surface.ts';
import { evenlySpaced, seededRandom } from '../../core/math/random.ts';
import { clouds, pair, standardised, worstF1 } from '../support/clouds.ts';
import { lacks } from '../support/data.ts';
import { cohortOf } from './cohorts.ts';
import { processorSeconds, runParts } from './peers.ts';
import { papers } from './split-papers.ts';

/** Unlike the seeds on which the defaults were settled. */
const SEEDS = [11, 12];
const EVENTS = 8000;
const GRID = range(12).map((k) => ({ share: 1 / 12, centre: [8 * (k % 4), 8 * Math.floor(k / 4)] }));

function kMeansLabels(points, groups, random) {
  const labels = new Uint8Array(countOf(points));
  kMeans(points, groups, random).forEach((own, group) => own.forEach((point) => (labels[point] = group)));
  return labels;
}

const labelled = ({ surface, gap }, points) => ({ labels: decideOn(surface, points).labels, gap });
const kMeansSearch = ({ points, groups, random }) => [kMeansLabels(points, groups, random)];
const CONTENDERS = {
  ...Object.fromEntries(
    SPLIT_METHODS.map((method) => [
      method.id,
      (points, groups) => labelled(method.fit(points, groups, method.parameters.parse({})), points),
    ]),
  ),
  'k-means': (points, groups) => ({ labels: kMeansLabels(points, groups, seededRandom(1)), gap: NaN }),
  'k-means as the search': (points, groups) =>
    labelled(splitBy(kMeansSearch, points, groups, frameParameters.parse({})), points),
};

/** Each task is a list of `{points, labels}`. */
function compare(tasks) {
  for (const [id, contender] of Object.entries(CONTENDERS)) {
    const start = processorSeconds();
    console.log(id);
    for (const [name, cases] of Object.entries(tasks)) {
      const results = cases.map(({ points, labels }) => {
        const found = contender(points, new Set(labels).size);
        return { f1: worstF1(labels, found.labels), gap: found.gap };
      });
      const wrong = results.filter(({ f1 }) => f1 < 0.95);
      console.log(
        `  ${name}: mean F1 ${mean(results, ({ f1 }) => f1).toFixed(3)}, least ${min(results, ({ f1 }) => f1).toFixed(3)}`,
        ...wrong.map(({ f1, gap }) => `(${f1.toFixed(2)} at gap ${gap.toFixed(2)})`),
      );
    }
    console.log(`  ${((processorSeconds() - start) / Object.values(tasks).flat().length).toFixed(2)} s each`);
  }
}

function simulated() {
  const drawn = (groups, features, bend = (column) => column) =>
    SEEDS.map((seed) => {
      const { points, labels } = clouds(groups, EVENTS, features, seed);
      return { points: standardised(points.map(bend)), labels };
    });
  compare({
    '60 to 40, 7 features': drawn(pair(0.4, 6), 7),
    '95 to 5, 7 features': drawn(pair(0.05, 6), 7),
    '99 to 1, 2 features': drawn(pair(0.01, 7), 2),
    '99 to 1, 7 features': drawn(pair(0.01, 7), 7),
    '95 to 5, 30 features': drawn(pair(0.05, 7), 30),
    '95 to 5, 6 skewed features': drawn(pair(0.05, 6), 7, (column, k) =>
      k === 0 ? column : column.map((value) => Math.exp(value / 2)),
    ),
  });
  compare({ '12 groups, 7 features': drawn(GRID, 7).slice(0, 1) });
}

/** The events of two lineages, with the second thinned to a share if one is given. */
function lineages({ sample, populations, membership }, prefixes, channels, share) {
  const [first, whole] = prefixes.map((prefix) => {
    const sets = populations
      .filter(({ name }) => name.startsWith(prefix))
      .map(({ id }) => membership.get(id));
    return range(sample.events).filter((event) => sets.some((set) => has(set, event)));
  });
  const most = share ? Math.round((first.length * share) / (1 - share)) : Infinity;
  const events = [...first, ...Array.from(evenlySpaced(whole.length, most), (place) => whole[place])];
  const own = {
    ...sample,
    events: events.length,
    columns: sample.columns.map((column) => gather(column, events)),
  };
  const features = chooseFeatures([{ sample: own }], {}, 'markers', channels);
  return {
    points: readFeatures(own, features, {}, 'markers', console.warn).points,
    labels: events.map((_, place) => Number(place >= first.length)),
  };
}

async function cohorts() {
  if (lacks('cohorts')) return console.log('cohorts: skipped, the data is absent');
  const [hipc, gvhd] = [await cohortOf('hipc-tcell'), await cohortOf('gvhd')];
  const inHipc = (channels, share) => hipc.map((own) => lineages(own, ['CD4', 'CD8'], channels, share));
  const inGvhd = (channels) => gvhd.map((own) => lineages(own, ['CD4 T', 'CD8 T'], channels));
  compare({
    'hipc-tcell, CD4 and CD8': inHipc(['CD4', 'CD8']),
    'hipc-tcell, CD8 cells thinned to 5%': inHipc(['CD4', 'CD8'], 0.05),
    'hipc-tcell, 7 channels': inHipc(),
    'hipc-tcell, 7 channels, thinned to 5%': inHipc(undefined, 0.05),
    'gvhd, CD4 and CD8': inGvhd(['FL1-H', 'FL4-H']),
    'gvhd, 6 channels': inGvhd(),
  });
}

function scale() {
  const [method] = SPLIT_METHODS;
  for (const [groups, count, features] of [
    [pair(0.05, 7), 1e6, 7],
    [pair(0.05, 8), 2e5, 40],
    [GRID, 1e6, 7],
  ]) {
    const { points, labels } = clouds(groups, count, features);
    const [scaled, start] = [standardised(points), processorSeconds()];
    const { surface } = method.fit(scaled, groups.length, method.parameters.parse({}));
    console.log(
      `${method.id}: ${groups.length} groups of ${count} simulated events by ${features} in ${(processorSeconds() - start).toFixed(2)} s,`,
      `F1 ${worstF1(labels, decideOn(surface, scaled).labels).toFixed(3)}`,
    );
  }
}

await runParts({ simulated, cohorts, scale, papers });
