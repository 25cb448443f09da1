// The populations of a labelled cohort, each against the rest of its sample.
import { chooseFeatures, readFeatures } from '../../core/gating/features.ts';
import { members } from '../../core/kernels/bitset.ts';
import { joined } from '../../core/learn/points.ts';
import { cSvc } from '../../core/learn/solvers/svm/classify.ts';
import { valuesOf } from '../../core/learn/solvers/svm/machine.ts';
import { cohortOf } from './cohorts.ts';

/** Ten marks must leave something to find. */
const LEAST_EVENTS = 20;

/** Each sample is scaled by itself, as in the app. Ungated events have the label -1. */
export function populationsIn(cohort) {
  return cohortOf(cohort).flatMap((reference) => {
    const { sample, populations, membership } = reference;
    const features = chooseFeatures([reference], {}, 'markers');
    const { points } = readFeatures(sample, features, {}, 'markers', console.warn);
    const labels = new Int16Array(sample.events).fill(-1);
    return populations.flatMap(({ id, name }, label) => {
      const own = [...members(membership.get(id))];
      for (const event of own) labels[event] = label;
      return own.length < LEAST_EVENTS ? [] : [{ cohort, name, label, size: own.length, points, labels }];
    });
  });
}

/** Which points a C-SVC on the marks alone calls in, at C = 1 and γ = 1 / features. */
export function svmCalls(kind, marked, points) {
  const y = Int8Array.from(marked.flatMap(([column], side) => Array.from(column, () => 1 - 2 * side)));
  const scores = valuesOf(cSvc({ points: joined(marked), y }, { kind, gamma: 1 / points.length }, 1), points);
  return (point) => scores[point] > 0;
}

/** In seconds of processor time. */
export function timed(work) {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  return { result, seconds: (user + system) / 1e6 };
}
