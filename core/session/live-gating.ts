import { hash } from 'node:crypto';
import { totalmem } from 'node:os';
import { type Dimension, dimensionKey } from '../cytometry/dimension.ts';
import { dimensionsOf, type Gate } from '../cytometry/gates/gate.ts';
import { applyGate, type Membership } from '../cytometry/gates/membership.ts';
import { inputsOf, outputsOf } from '../cytometry/gates/tree.ts';
import { readAll } from '../cytometry/readings.ts';
import type { Sample } from '../cytometry/sample.ts';
import { InputError } from '../errors.ts';
import { allEvents, type Bitset } from '../kernels/bitset.ts';
import { type Draft, treeFor } from './document.ts';
import { cacheOf, type SampleCache } from './sample-cache.ts';
import type { Session } from './session.ts';

/** One sample under its gates. Each answer is computed when it is first asked for. */
export interface GatedView {
  sample: Sample;
  gates: Gate[];
  valuesOf(dimension: Dimension): Float64Array;
  /** Null stands for all events. */
  eventsOf(population: string | null): Bitset;
}

const digest = (value: unknown): string => hash('sha1', JSON.stringify(value));

/**
 * Gating for the screens. Results are kept under a digest of all that they depend on, so nothing is ever
 * invalidated, and dragging a gate computes only that gate and those below it.
 */
export class LiveGating {
  readonly #session: Session;
  readonly #samples: SampleCache;
  readonly #values = cacheOf<Float64Array>(
    Math.floor(Math.min(1e9, totalmem() / 10)),
    (values) => values.byteLength,
  );
  readonly #populations = cacheOf<Bitset[]>(128e6, (sets) => sets.length * sets[0].byteLength);

  constructor(session: Session, samples: SampleCache) {
    this.#session = session;
    this.#samples = samples;
  }

  view(id: string, draft?: Draft): GatedView {
    const sample = this.#samples.get(id, draft);
    const { document } = this.#session;
    const { gates, matrices } = treeFor(document, id, draft);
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

    const valuesOf = (dimension: Dimension): Float64Array => {
      const key = base + dimensionKey(dimension);
      const values = this.#values.get(key) ?? readAll(sample, dimension, matrices);
      this.#values.set(key, values);
      return values;
    };

    const keys = new Map<Gate, string>();
    const keyOf = (gate: Gate): string => {
      if (!keys.has(gate))
        keys.set(
          gate,
          digest([base, gate.shape, inputsOf(gate).map((input) => [input, keyOf(makerOf(input).gate)])]),
        );
      return keys.get(gate)!;
    };

    const eventsOf = (population: string | null): Bitset => {
      if (population === null) return allEvents(sample.events);
      const { gate, index } = makerOf(population);
      let sets = this.#populations.get(keyOf(gate));
      if (!sets) {
        const known: Membership = new Map(inputsOf(gate).map((input) => [input, eventsOf(input)]));
        sets = applyGate(gate, sample.events, dimensionsOf(gate.shape).map(valuesOf), known).map(
          ([, set]) => set,
        );
        this.#populations.set(keyOf(gate), sets);
      }
      return sets[index];
    };
    return { sample, gates, valuesOf, eventsOf };
  }
}
