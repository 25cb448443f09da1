// What every method of the registry must do, whatever its job. The points are simulated.
import { mean, range, transpose } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { SluiceError } from '../../../core/errors.ts';
import { asTrial, recordFallback, recordSolve, withFitNotes } from '../../../core/learn/fit-notes.ts';
import { densityAt } from '../../../core/learn/methods/outline/mixture.ts';
import { pick } from '../../../core/learn/points.ts';
import { chooseAmong, METHODS, parametersOf } from '../../../core/learn/registry.ts';
import { decideOn } from '../../../core/learn/solvers/margin/surface.ts';
import { openWindow } from '../../../core/learn/solvers/mixture/observations.ts';
import { clouds, pair } from '../../support/clouds.ts';

const COUNT = 400;
/** These bound every score from both sides, which coordinate descent does not settle within its usual sweeps. */
const SLOW_TO_CONVERGE = ['bcm', 'bsvm'];
const saved = (model) => JSON.parse(JSON.stringify(model));
const placesOf = ({ labels }, label) => range(labels.length).filter((point) => labels[point] === label);
const classOf = (set, label) => pick(set.points, placesOf(set, label));

/** Two clouds that lie apart on the first of three features, the second of them smaller. */
const twoClouds = (seed, distance = 8) => clouds(pair(0.25, distance), COUNT, 3, seed);

/** Groups that have no names are numbered so that the first point is in group 0. */
const renumbered = (labels) => Array.from(labels, (label) => Number(label !== labels[0]));

/** Marks the highest quarter. */
function highest(scores) {
  expect([...scores].every(Number.isFinite)).toBe(true);
  const cut = Float64Array.from(scores).sort()[0.75 * COUNT];
  return Array.from(scores, (score) => Number(score >= cut));
}

/** Each job fits on `set`, passes its model through JSON if it saves one, and says which cloud each point of `fresh` is in. */
const JOBS = {
  gate(method, parameters, set, fresh) {
    const model = method.fit([{ points: set.points, labels: Uint16Array.from(set.labels) }], 2, parameters);
    return method.predict(method.modelSchema(3, 2).parse(saved(model)), fresh.points, 2).labels;
  },
  outline(method, _, set, fresh) {
    const placed = (column) => column.map((value) => 0.3 + value / 20);
    const cellsOf = ([x, y]) => ({ x: placed(x), y: placed(y), count: x.map(() => 1), blur: 1e-4 });
    const sides = [0, 1].map((label) => ({ cells: cellsOf(classOf(set, label)), components: 1 }));
    const [first, second] = saved(method.fit(cellsOf(set.points), sides)).map(({ component }) => component);
    return transpose(fresh.points.map(placed)).map((at) =>
      Number(densityAt(second, at) > densityAt(first, at)),
    );
  },
  refine(method, parameters, set, fresh) {
    const marked = [0, 1].map((label) => pick(set.points, placesOf(set, label).slice(0, 20)));
    return decideOn(saved(method.fit({ marked, unmarked: set.points, links: [] }, parameters)), fresh.points)
      .labels;
  },
  cluster(method, parameters, { points }, fresh) {
    const limited = { points, sides: points.map(() => null), ...openWindow(3) };
    const { components, converged } = saved(method.fit(limited, parameters, { components: 2, seed: 1 }));
    expect(converged).toBe(true);
    const [first, second] = components.map((component) => component.mean[0]);
    return renumbered(fresh.points[0].map((x) => Math.abs(x - first) > Math.abs(x - second)));
  },
  split: (method, parameters, set, fresh) =>
    renumbered(decideOn(saved(method.fit(set.points, 2, parameters)).surface, fresh.points).labels),
  merge(method, parameters, set, fresh) {
    const tubes = [
      { features: [0, 1], points: [fresh.points[0], fresh.points[1]] },
      { features: [0, 2], points: [set.points[0], set.points[2]] },
    ];
    return Array.from(
      method.fit(tubes, null, parameters, 1).donors(0, 1).indices,
      (donor) => set.labels[donor],
    );
  },
  rank(method, parameters, set, fresh) {
    const examples = method.question === 'like' ? classOf(set, 1) : pick(set.points, []);
    const model = method.fit({ examples, background: classOf(set, 0), prevalence: 0.25 }, parameters);
    return highest(method.scores(method.modelSchema(3).parse(saved(model)), fresh.points));
  },
  triage(method, parameters, set, fresh) {
    const few = range(0, COUNT, 5);
    const rows = transpose(pick(set.points, few));
    const labels = few.map((point) => 1 - set.labels[point]);
    const sorter = method.fit(
      { rows, labels, classes: 2, featuresFrom: () => (row) => row, seed: 1 },
      parameters,
    );
    return highest(sorter.sort(transpose(fresh.points)).map(({ chances }) => chances[0]));
  },
  markers(method, parameters, set, fresh) {
    const few = [0, 1].flatMap((label) => placesOf(set, label).slice(0, 40));
    const points = pick(set.points, few).map((column) => column.map((value) => value - mean(column)));
    const [best = 0] = method.fit(
      { points: points.toReversed(), y: Int8Array.from(few, (point) => 2 * set.labels[point] - 1) },
      parameters,
    );
    return highest(fresh.points[2 - best]);
  },
  quality(method, parameters, set, fresh) {
    const runOf = ({ points }) => ({
      rate: null,
      signals: [{ values: points[0].map((value) => value / 4), noise: 0.25, wander: 0 }],
    });
    return method.fit([{ ...runOf(set), flags: Uint8Array.from(set.labels) }], parameters)(runOf(fresh));
  },
};

function fitted(text, set = twoClouds(1), fresh = twoClouds(2)) {
  const choice = chooseAmong(METHODS, text);
  const { method, parameters } = choice;
  const notes = [];
  const calls = withFitNotes(
    choice,
    (note) => notes.push(note),
    () => JOBS[method.job](method, parameters, set, fresh),
  );
  return {
    calls: Array.from(calls),
    notes,
    agreement: mean(calls, (call, point) => Number(call === fresh.labels[point])),
  };
}

test('no two methods share an id', () => {
  expect(new Set(METHODS.map(({ id }) => id)).size).toBe(METHODS.length);
});

describe.each(METHODS)('$id', (method) => {
  test('describes each parameter, and gives it a default', () => {
    expect(parametersOf(method).filter((own) => own.default === undefined || !own.description)).toEqual([]);
  });

  test('tells two clouds apart in a new sample, alike each time, and says if it fell short', () => {
    const first = fitted(method.id);
    expect(first.agreement).toBeGreaterThan(0.95);
    expect(first.notes).toEqual(
      SLOW_TO_CONVERGE.includes(method.id) ? [expect.stringContaining('did not converge')] : [],
    );
    expect(fitted(method.id)).toEqual(first);
  });

  test.each([
    ['a constant feature', (points) => points.with(1, new Float64Array(COUNT))],
    ['points that are all alike', (points) => points.map(() => new Float64Array(COUNT))],
  ])('answers for every point, or refuses in words, given %s', (_, spoil) => {
    const [set, fresh] = [twoClouds(1), twoClouds(2)].map((own) => ({ ...own, points: spoil(own.points) }));
    let outcome;
    try {
      outcome = fitted(method.id, set, fresh).calls.filter((call) => call === 0 || call === 1).length;
    } catch (error) {
      outcome = error instanceof SluiceError ? COUNT : error;
    }
    expect(outcome).toBe(COUNT);
  });

  for (const [name, [other, ...forms]] of Object.entries(method.onlyWith ?? {}))
    test(`says when ${name} has no effect, and then it has none`, () => {
      const known = new Map(parametersOf(method).map((own) => [own.name, own]));
      const form = `${method.id}:${other}=${known.get(other).choices.find((choice) => !forms.includes(choice))}`;
      const value = known.get(name).type === 'integer' ? 7 : known.get(name).default / 2 || 0.3;
      const overlapping = [twoClouds(1, 2), twoClouds(2, 2)];
      const { calls, notes } = fitted(`${form}:${name}=${value}`, ...overlapping);
      expect(notes[0]).toBe(`${method.id}: ${name} has no effect unless ${other} is ${forms.join(' or ')}.`);
      expect(calls).toEqual(fitted(form, ...overlapping).calls);
    });
});

test('a fit reports its fallbacks and the solves that ran out of steps, but not those of its trials', () => {
  const notes = [];
  withFitNotes(
    chooseAmong(METHODS, 'odm'),
    (note) => notes.push(note),
    () => {
      [true, false, true].forEach((converged) => recordSolve(converged));
      asTrial(() => recordSolve(false));
      [1, 2].forEach(() => recordFallback('a plane took its place.'));
    },
  );
  expect(notes).toEqual([
    'odm: a plane took its place.',
    'odm: the fit did not converge in 1 of its 3 problems, and stands where it had got to.',
  ]);
});

test('real methods say when they did not converge, or were replaced', () => {
  const overlapping = [twoClouds(1, 0.5), twoClouds(2, 0.5)];
  expect(fitted('ao-i:turns=1', ...overlapping).notes.join()).toContain('did not converge');
  expect(fitted('nu-svm:nu=0.001', ...overlapping).notes.join()).toContain('ν left no margin');
});
