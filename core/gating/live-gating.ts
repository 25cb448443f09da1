import { hash } from 'node:crypto';
import { dimensionKey, type Dimension } from '../cytometry/dimension.ts';
import type { DrawnShape, Gate, ShapeOf } from '../cytometry/gates/gate.ts';
import {
  applyGate,
  applyShape,
  columnsOf,
  type Membership,
  type Scores,
} from '../cytometry/gates/membership.ts';
import { inputsOf, outputsOf } from '../cytometry/gates/tree.ts';
import { readAll } from '../cytometry/readings.ts';
import type { Sample } from '../cytometry/sample.ts';
import { InputError } from '../errors.ts';
import { allEvents, intersect, type Bitset } from '../kernels/bitset.ts';
import { memoryLimit } from '../memory-limit.ts';
import { treeFor, type Draft } from '../session/document.ts';
import { cacheOf, type SampleCache } from '../session/sample-cache.ts';
import type { Session } from '../session/session.ts';
import { scorerOf, type Scorer, type Verdict } from './models/scorer.ts';

/** One sample under its gates. Each answer is computed when it is first asked for. */
export interface GatedView extends Pick<Scorer, 'classesBy' | 'ranksBy'> {
  sample: Sample;
  gates: Gate[];
  valuesOf(dimension: Dimension): Float64Array;
  /** Null stands for all events. The set is valid until the next view is made. */
  eventsOf(population: string | null): Bitset;
}

const digest = (value: unknown): string => hash('sha1', JSON.stringify(value));

/**
 * Gating for the screens. The events inside each shape are kept, without regard to its parent, under a digest
 * of all that they depend on. So nothing is ever invalidated, and a drag tests events against one shape only.
 */
export class LiveGating {
  readonly #session: Session;
  readonly #samples: SampleCache;
  readonly #values = cacheOf<Float64Array>(
    Math.floor(Math.min(4e9, memoryLimit() / 6)),
    (values) => values.byteLength,
  );
  readonly #verdicts = cacheOf<Verdict>(256e6, (verdict) =>
    'leads' in verdict ? 2 * verdict.leads.byteLength : verdict.scores.byteLength,
  );
  readonly #regions = cacheOf<Bitset[]>(128e6, (sets) => sets.length * sets[0].byteLength);

  /** Reused from view to view: a drag that allocated its sets would spend a third of its time collecting them. */
  readonly #scratch: Bitset[] = [];

  constructor(session: Session, samples: SampleCache) {
    this.#session = session;
    this.#samples = samples;
  }

  view(id: string, draft?: Draft): GatedView {
    const sample = this.#samples.get(id, draft);
    const { document } = this.#session;
    const { gates, matrices, models } = treeFor(document, id, draft);
    const base = digest([
      document.files[id].hash,
      document.files[id].dataset,
      sample.spillover,
      matrices,
      sample.channels.map(({ label }) => label),
    ]);
    const makers = new Map(
      gates.flatMap((gate) => outputsOf(gate).map((output, index) => [output.id, { gate, index }] as const)),
    );
    const makerOf = (population: string): { gate: Gate; index: number } => {
      if (!makers.has(population)) throw new InputError('that population is no longer in the session.');
      return makers.get(population)!;
    };

    const kept = (key: string, read: () => Float64Array): Float64Array => {
      const values = this.#values.get(base + key) ?? read();
      this.#values.set(base + key, values);
      return values;
    };
    const valuesOf = (dimension: Dimension): Float64Array =>
      kept(dimensionKey(dimension), () => readAll(sample, dimension, matrices));
    const scorer = scorerOf(sample, models, {
      cache: {
        get: (model) => this.#verdicts.get(base + model),
        set: (model, verdict) => this.#verdicts.set(base + model, verdict),
      },
    });
    const scoresOf: Scores = (shape) => kept(`${shape.model} ${shape.classes}`, () => scorer.scoresOf(shape));

    const all = allEvents(sample.events);
    const regionsOf = (shape: DrawnShape | ShapeOf<'modelled'>): Bitset[] => {
      const key = digest([base, shape]);
      const regions = this.#regions.get(key) ?? applyShape(shape, all, columnsOf(shape, valuesOf, scoresOf));
      this.#regions.set(key, regions);
      return regions;
    };

    const known: Membership = new Map();
    const eventsOf = (population: string | null): Bitset => {
      if (population === null) return all;
      if (!known.has(population)) {
        const { gate, index } = makerOf(population);
        inputsOf(gate).forEach(eventsOf);
        const events =
          gate.shape.kind === 'boolean'
            ? applyGate(gate, sample.events, [], known)[0][1]
            : intersect(this.#copyOf(regionsOf(gate.shape)[index], known.size), eventsOf(gate.parent));
        known.set(population, events);
      }
      return known.get(population)!;
    };
    return { sample, gates, valuesOf, classesBy: scorer.classesBy, ranksBy: scorer.ranksBy, eventsOf };
  }

  #copyOf(set: Bitset, slot: number): Bitset {
    if (this.#scratch[slot]?.length !== set.length) this.#scratch[slot] = new Uint32Array(set.length);
    this.#scratch[slot].set(set);
    return this.#scratch[slot];
  }
}
