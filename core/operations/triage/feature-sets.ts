// The four ways of Wang, Wang, Li and Tong (2022, 3.1) from a matrix of levels, marker by population, to features.
import { deviation, mean, range, sort, sum, transpose } from 'd3-array';
import type { TriageSet } from '../../learn/method.ts';
import { principalAxes, type Rows } from '../../math/matrix.ts';
import { clamp, dot, norm, times, type Vector } from '../../math/vector.ts';
import type { FeatureSet } from '../../session/triage-record.ts';
import type { CohortTable } from './describe-cohort.ts';

const MOST_SCREENED = 3000;
/** A population that fewer of the samples have is almost always absent. */
const LEAST_PRESENCE = 0.05;
/** Differences below this are noise, which standardising would blow up. */
const LEAST_SPREAD = 0.005;
/** In spreads. One wild feature must not outvote all the others. */
const REACH = 5;

type Reduction = (row: Vector) => Vector;

/** The first principal axis of some rows, with a sum that is not negative. */
function firstAxis(rows: Rows): Vector {
  const columns = transpose<number>(rows).map((column) => {
    const centre = mean(column)!;
    return column.map((value) => value - centre);
  });
  const leading = (vectors: Rows): Vector =>
    principalAxes(vectors.map((a) => vectors.map((b) => dot(a, b))))[0].vector;
  // Either product of the matrix with itself gives it, so the smaller is taken.
  const loadings = rows.length < columns.length ? leading(transpose<number>(columns)) : null;
  const axis = loadings ? columns.map((column) => dot(column, loadings)) : leading(columns);
  return times(axis, (sum(axis) < 0 ? -1 : 1) / (norm(axis) || 1));
}

/** `places` has, for each population, the places of its levels in a row. A missing level counts as the usual one. */
function reductionOf(set: FeatureSet, places: Rows, rows: Rows): Reduction {
  if (set === 'screened') {
    const varied = sort(places.flat(), (place) => -(deviation(rows, (row) => row[place]) ?? 0));
    const kept = varied.slice(0, MOST_SCREENED);
    return (row) => kept.map((place) => row[place]);
  }
  const present = places.filter(
    ([first]) =>
      mean(rows, (row) => +!Number.isNaN(row[first]))! > (set === 'by-marker' ? 0 : LEAST_PRESENCE),
  );
  if (present.length === 0) return () => [0];
  const usual = present.map((own) => own.map((place) => mean(rows, (row) => row[place]) ?? 0));
  const matrixOf = (row: Vector): Rows =>
    present.map((own, p) => own.map((place, m) => (Number.isNaN(row[place]) ? usual[p][m] : row[place])));
  if (set === 'by-population') {
    const markerWeights = firstAxis(rows.flatMap(matrixOf));
    return (row) => matrixOf(row).map((levels) => dot(levels, markerWeights));
  }
  const common = firstAxis(transpose(usual));
  return (row) => {
    const byMarker = transpose<number>(matrixOf(row));
    const weights = set === 'by-marker' ? common : firstAxis(byMarker);
    // An axis has no sign of its own, so each sample's is turned to agree with the cohort's.
    const sign = dot(weights, common) < 0 ? -1 : 1;
    return byMarker.map((levels) => sign * dot(levels, weights));
  };
}

/** Every set has the frequencies too. A feature that a sample lacks is 0, the mean of the rows that were fitted on. */
export function featureFitter(
  { features, populations }: Pick<CohortTable, 'features' | 'populations'>,
  set: FeatureSet,
): TriageSet['featuresFrom'] {
  const all = range(features.length);
  const frequencies = all.filter((place) => features[place].channel === null);
  const levels = populations.map((_, population) =>
    all.filter((place) => features[place].population === population && features[place].channel !== null),
  );
  return (rows) => {
    const reduce = reductionOf(set, levels, rows);
    const plain: Reduction = (row) => [...frequencies.map((place) => row[place]), ...reduce(row)];
    const scales = transpose<number>(rows.map(plain)).map((column) => ({
      centre: mean(column) ?? NaN,
      spread: Math.max(LEAST_SPREAD, deviation(column) ?? Infinity),
    }));
    return (row) =>
      plain(row).map((value, j) => clamp((value - scales[j].centre) / scales[j].spread || 0, -REACH, REACH));
  };
}
