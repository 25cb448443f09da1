import {
  contourPlot,
  densityCurve,
  densityImage,
  kindImage,
  rankPlot,
  type Window,
} from '../../cytometry/density.ts';
import { applyShape } from '../../cytometry/gates/membership.ts';
import { outputsOf } from '../../cytometry/gates/tree.ts';
import { parseStatistic, statisticsOf } from '../../cytometry/statistics.ts';
import { unmixedChannels } from '../../cytometry/values.ts';
import { InputError, UsageError } from '../../errors.ts';
import type { GatedView } from '../../gating/live-gating.ts';
import { numbersOf } from '../../gating/models/clusters/clusters.ts';
import { thresholdAt } from '../../gating/models/ranks/score.ts';
import { withRanks } from '../../jobs/ranks-for-display.ts';
import { tabulateGroup } from '../../jobs/tabulate-group.ts';
import { intersect, members, setOf, size, thinnedTo, type Bitset } from '../../kernels/bitset.ts';
import type { EngineContext } from '../../session/workplace.ts';
import type { Handlers } from '../engine.ts';
import type { Input, Layer } from '../requests.ts';

/** While an edit is under way, a plot is drawn from this many events. Counts always use them all. */
const DRAFT_EVENTS = 50_000;

function litIn(view: GatedView, { population, shape }: NonNullable<Input<'layer'>['lit']>): Bitset {
  if (shape.kind === 'boolean' || shape.kind === 'modelled')
    throw new UsageError('events are lit by a shape on a plot.');
  return applyShape(shape, view.eventsOf(population), shape.dimensions.map(view.valuesOf))[0];
}

function layerOf(
  { gating }: EngineContext,
  { sample, population, style, x, y, parts, clusters, ranks, lit, only, draft }: Input<'layer'>,
  scores?: Float32Array,
): Layer {
  const view = gating.view(sample, draft);
  const chosen = only ? setOf(view.sample.events, only) : lit && litIn(view, lit);
  const whole = chosen ? intersect(chosen, view.eventsOf(population)) : view.eventsOf(population);
  const within = draft ? thinnedTo(whole, DRAFT_EVENTS) : whole;
  const windowOf = ({ dimension, ...window }: typeof x): Window => ({
    ...window,
    values: view.valuesOf(dimension),
  });
  const events = size(whole);
  if (style === 'curve' || !y) return { events, curve: densityCurve(windowOf(x), within) };
  if (ranks && scores)
    return {
      events,
      ...rankPlot(windowOf(x), windowOf(y), within, scores, thresholdAt(ranks.rate)),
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

export const measuringHandlers: Handlers<
  'counts' | 'prepare' | 'layer' | 'intensities' | 'describeSample' | 'statistics'
> = {
  counts({ open }, { sample, draft }) {
    const view = open.gating.view(sample, draft);
    const countOf = (population: string): number | string => {
      try {
        return size(view.eventsOf(population));
      } catch (error) {
        if (error instanceof InputError) return error.message;
        throw error;
      }
    };
    return {
      events: view.sample.events,
      counts: Object.fromEntries(view.gates.flatMap(outputsOf).map(({ id }) => [id, countOf(id)])),
    };
  },

  prepare({ open }, { sample, dimensions }) {
    const view = open.gating.view(sample);
    dimensions.forEach(view.valuesOf);
    for (const { id } of view.gates.flatMap(outputsOf)) view.eventsOf(id);
  },

  layer({ open }, request) {
    const { ranks } = request;
    if (!ranks) return layerOf(open, request);
    return withRanks(
      open,
      request,
      () => ranks.model,
      ({ scores }) => layerOf(open, request, scores),
    );
  },

  intensities({ open }, { sample, population, dimensions }) {
    const view = open.gating.view(sample);
    return dimensions.map(({ source, compensation }) =>
      statisticsOf(view.valuesOf({ source, compensation }), view.eventsOf(population), [
        'median',
        'mean',
        'geomean',
        'cv',
      ]),
    );
  },

  describeSample({ open }, { sample }) {
    const { keywords, spillover } = open.samples.stored(sample);
    const member = open.samples.get(sample);
    const measured = member.spillover ? unmixedChannels(member, member.spillover) : member.channels;
    return {
      keywords: [...keywords],
      spillover,
      measured: measured.map(({ name, label }) => ({ name, label })),
    };
  },

  statistics: (engine, { group, statistics }) =>
    engine.job((progress) =>
      tabulateGroup(
        engine.open.session,
        engine.open.samples,
        group,
        statistics.map(parseStatistic),
        progress,
      ),
    ),
};
