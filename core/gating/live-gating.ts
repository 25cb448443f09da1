// Gating for the screens. The events inside each shape are kept, without regard to its parent, under a digest of all
// that they depend on. So nothing is ever invalidated, and a drag tests events against one shape only.
import { hash } from 'node:crypto';
import { dimensionKey, type Dimension } from '../cytometry/dimension.ts';
import type { Gate, GateTree } from '../cytometry/gates/gate.ts';
import { inputsOf, isCombination, outputsOf } from '../cytometry/gates/kinds.ts';
import { applyShape, columnsOf, type Membership, type Scores } from '../cytometry/gates/membership.ts';
import { readAll } from '../cytometry/readings.ts';
import type { Sample } from '../cytometry/sample.ts';
import { InputError } from '../errors.ts';
import { allEvents, intersect, type Bitset } from '../kernels/bitset.ts';
import { cached, cacheOf, memoryLimit } from '../memory-limit.ts';
import type { Ranked } from './models/ranks/score.ts';
import { scoresIn, type Verdict } from './models/verdict.ts';

/** A sample with its gates as they are at this moment. */
export interface LiveSample {
  sample: Sample;
  gates: Gate[];
  matrices: GateTree['matrices'];
  /** Equal for samples whose events, markers and matrices are. */
  key: string;
  /** By model, its verdict or why it has none. The models have been run elsewhere, since they can take seconds. */
  verdicts: Map<string, Verdict | string>;
}

/** One sample under its gates. Each answer is computed when it is first asked for. */
export interface GatedView extends Pick<LiveSample, 'sample' | 'gates'> {
  valuesOf(dimension: Dimension): Float64Array;
  /** Null stands for all events. The set is valid until the next view is made. */
  eventsOf(population: string | null): Bitset;
  classesBy(model: string): Uint16Array;
  ranksBy(model: string): Ranked;
}

const values = cacheOf<Float64Array>(Math.floor(Math.min(4e9, memoryLimit() / 6)), (own) => own.byteLength);
const regions = cacheOf<Bitset[]>(128e6, (sets) => sets.length * sets[0].byteLength);

/** These sets are reused from view to view. A drag that allocated its own would spend a third of its time collecting them. */
const scratch: Bitset[] = [];

function copyOf(set: Bitset, slot: number): Bitset {
  if (scratch[slot]?.length !== set.length) scratch[slot] = new Uint32Array(set.length);
  scratch[slot].set(set);
  return scratch[slot];
}

export function viewOf({ sample, gates, matrices, key, verdicts }: LiveSample): GatedView {
  const all = allEvents(sample.events);
  const known: Membership = new Map();
  const makers = new Map(
    gates.flatMap((gate) => outputsOf(gate).map(({ id }, index) => [id, { gate, index }] as const)),
  );

  function verdictBy(model: string): Verdict {
    const verdict = verdicts.get(model)!;
    if (typeof verdict === 'string') throw new InputError(verdict);
    return verdict;
  }
  const valuesOf = (dimension: Dimension): Float64Array =>
    cached(values, key + dimensionKey(dimension), () => readAll(sample, dimension, matrices));
  const scoresOf: Scores = ({ model, classes }) =>
    cached(values, `${key} ${model} ${classes}`, () => scoresIn(verdictBy(model), classes));

  function eventsOf(population: string | null): Bitset {
    if (population === null) return all;
    if (known.has(population)) return known.get(population)!;
    if (!makers.has(population)) throw new InputError('that population is no longer in the session.');
    const { gate, index } = makers.get(population)!;
    const { shape } = gate;
    inputsOf(gate).forEach(eventsOf);
    if (isCombination(shape)) known.set(population, applyShape(shape, eventsOf(gate.parent), [], known)[0]);
    else {
      const inside = cached(regions, hash('sha1', JSON.stringify([key, shape])), () =>
        applyShape(shape, all, columnsOf(shape, valuesOf, scoresOf)),
      );
      known.set(population, intersect(copyOf(inside[index], known.size), eventsOf(gate.parent)));
    }
    return known.get(population)!;
  }

  function classesBy(model: string): Uint16Array {
    const verdict = verdictBy(model);
    if ('scores' in verdict) throw new InputError('its model ranks events, and has no classes.');
    return verdict.labels;
  }

  function ranksBy(model: string): Ranked {
    const verdict = verdictBy(model);
    if ('labels' in verdict) throw new InputError('its model does not rank events.');
    return verdict;
  }
  return { sample, gates, valuesOf, eventsOf, classesBy, ranksBy };
}
