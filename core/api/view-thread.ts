// What the screens ask about one sample. The answers come from the resident thread, which keeps scaled values and regions.
import {
  contourPlot,
  densityCurve,
  densityImage,
  kindImage,
  rankPlot,
  type Window,
} from '../cytometry/density.ts';
import type { GateTree } from '../cytometry/gates/gate.ts';
import { isDrawn, outputsOf } from '../cytometry/gates/kinds.ts';
import { applyShape } from '../cytometry/gates/membership.ts';
import type { Sample } from '../cytometry/sample.ts';
import { USUAL_STATISTICS } from '../cytometry/statistic-kinds.ts';
import { statisticsOf } from '../cytometry/statistics.ts';
import { InputError, UsageError } from '../errors.ts';
import { viewOf, type GatedView, type LiveSample } from '../gating/live-gating.ts';
import { numbersOf } from '../gating/models/clusters/clusters.ts';
import { thresholdAt } from '../gating/models/ranks/score.ts';
import { verdictOf } from '../gating/models/scorer.ts';
import type { Verdict } from '../gating/models/verdict.ts';
import { compensationCautions } from '../gating/sample-cautions.ts';
import { intersect, members, setOf, size, thinnedTo, type Bitset } from '../kernels/bitset.ts';
import { clusterCounts } from '../operations/discover/tables.ts';
import { countSelected, type BurdenRow, type Counting } from '../operations/rank/burden.ts';
import type { Discovery } from '../session/records.ts';
import type { Input, Layer, Output } from './requests.ts';

/** While an edit is under way, a plot is drawn from this many events. Counts always use them all. */
const DRAFT_EVENTS = 50_000;

function litIn(view: GatedView, { population, shape }: NonNullable<Input<'layer'>['lit']>): Bitset {
  if (!isDrawn(shape)) throw new UsageError('events are lit by a shape on a plot.');
  return applyShape(shape, view.eventsOf(population), shape.dimensions.map(view.valuesOf))[0];
}

function layerOf(
  view: GatedView,
  { population, style, x, y, parts, clusters, ranks, lit, only, draft }: Input<'layer'>,
): Layer {
  const chosen = only ? setOf(view.sample.events, only) : lit && litIn(view, lit);
  const whole = chosen ? intersect(chosen, view.eventsOf(population)) : view.eventsOf(population);
  const within = draft ? thinnedTo(whole, DRAFT_EVENTS) : whole;
  const windowOf = ({ dimension, ...window }: typeof x): Window => ({
    ...window,
    values: view.valuesOf(dimension),
  });
  const events = size(whole);
  if (style === 'curve' || !y) return { events, curve: densityCurve(windowOf(x), within) };
  if (ranks)
    return {
      events,
      ...rankPlot(
        windowOf(x),
        windowOf(y),
        within,
        view.ranksBy(ranks.model).scores,
        thresholdAt(ranks.rate),
      ),
    };
  if (clusters) {
    const numbers = numbersOf(clusters.groups);
    const classes = view.classesBy(clusters.model);
    const kinds = new Uint8Array(classes.length).map((_, event) => numbers[classes[event]]);
    return { events, image: kindImage(windowOf(x), windowOf(y), within, kinds) };
  }
  if (parts) {
    const kinds = new Uint8Array(view.sample.events);
    parts.forEach((part, index) =>
      members(view.eventsOf(part)).forEach((event) => (kinds[event] = index + 1)),
    );
    return { events, image: kindImage(windowOf(x), windowOf(y), within, kinds) };
  }
  if (style === 'contours') return { events, ...contourPlot(windowOf(x), windowOf(y), within) };
  return { events, image: densityImage(windowOf(x), windowOf(y), within, style === 'density') };
}

const VIEWS = {
  layer: layerOf,

  counts(view): Output<'counts'> {
    function countOf(population: string): number | string {
      try {
        return size(view.eventsOf(population));
      } catch (error) {
        if (error instanceof InputError) return error.message;
        throw error;
      }
    }
    return {
      events: view.sample.events,
      cautions: compensationCautions(view.sample, view.gates),
      counts: Object.fromEntries(view.gates.flatMap(outputsOf).map(({ id }) => [id, countOf(id)])),
    };
  },

  /** It throws if any population cannot be counted. */
  prepare(view, { dimensions }: Pick<Input<'prepare'>, 'dimensions'>): void {
    dimensions.forEach(view.valuesOf);
    for (const { id } of view.gates.flatMap(outputsOf)) view.eventsOf(id);
  },

  intensities(view, { population, dimensions }: Input<'intensities'>): Output<'intensities'> {
    const columns = dimensions.map(({ source, compensation }) =>
      statisticsOf(view.valuesOf({ source, compensation }), view.eventsOf(population), USUAL_STATISTICS),
    );
    return USUAL_STATISTICS.map((statistic, row) => ({ statistic, values: columns.map((own) => own[row]) }));
  },

  burden(
    view,
    {
      model,
      population,
      ...counting
    }: Omit<Counting, 'within'> & { model: string; population: string | null },
  ): BurdenRow {
    return countSelected(view.sample, view.ranksBy(model), {
      ...counting,
      within: view.eventsOf(population),
    });
  },

  clusters(
    view,
    { model, population, clusters }: Pick<Discovery, 'model' | 'population' | 'clusters'>,
  ): number[] {
    return clusterCounts(view.classesBy(model), clusters, members(view.eventsOf(population)));
  },
} satisfies Record<string, (view: GatedView, question: never) => unknown>;

export type Views = typeof VIEWS;

export function answerView({
  name,
  live,
  question,
}: {
  name: keyof Views;
  live: LiveSample;
  question: unknown;
}): unknown {
  return VIEWS[name](viewOf(live), question as never);
}

/** A model's verdict in shared memory, so that each request can carry it to the resident thread without a copy. */
export function sharedVerdict({
  sample,
  models,
  id,
}: {
  sample: Sample;
  models: GateTree['models'];
  id: string;
}): Verdict {
  const verdict = verdictOf(sample, models, id);
  function shared<Values extends Uint16Array | Float32Array>(values: Values): Values {
    const copy: Values = Reflect.construct(values.constructor, [new SharedArrayBuffer(values.byteLength)]);
    copy.set(values);
    return copy;
  }
  if ('scores' in verdict) return { ...verdict, scores: shared(verdict.scores) };
  return { labels: shared(verdict.labels), rivals: shared(verdict.rivals), leads: shared(verdict.leads) };
}
