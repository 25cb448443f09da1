import { isDeepStrictEqual } from 'node:util';
import { max, min, sort } from 'd3-array';
import { channelRole, isDye } from '../../cytometry/channel-role.ts';
import { channelsOf, type Dimension } from '../../cytometry/dimension.ts';
import type { DrawnShape, Gate, GateTree } from '../../cytometry/gates/gate.ts';
import { dimensionsOf, isDrawn, outputsOf } from '../../cytometry/gates/kinds.ts';
import { cachedReader } from '../../cytometry/readings.ts';
import { type Channel, findChannel } from '../../cytometry/sample.ts';
import { defaultScales } from '../../cytometry/scales/default-scale.ts';
import { InputError, type Warn } from '../../errors.ts';
import { isCompensated } from '../../gating/features.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { canvasAxis, cellsOf } from '../../gating/models/drawn/canvas.ts';
import { MIN_PARENT_EVENTS } from '../../gating/models/drawn/fit-gate.ts';
import type { GateModel, LearnedGate } from '../../gating/models/drawn/model.ts';
import { within, type ParentView } from '../../gating/models/drawn/parent-view.ts';
import { axesKeyOf } from '../../gating/models/drawn/shapes.ts';
import { headerOf } from '../../gating/models/format.ts';
import { withoutStretches } from '../../gating/time-gate.ts';
import { allEvents, size } from '../../kernels/bitset.ts';
import { expectation } from '../../learn/methods/outline/mixture.ts';
import { pyramidOf } from '../../learn/methods/outline/pyramid.ts';
import { register } from '../../learn/methods/outline/register.ts';
import { compensationOf, type TrainOptions } from './learn-events.ts';
import { referenceGateOf } from './reference-gate.ts';
import { retaught } from './reteach.ts';

/** The reference that lies nearest to another is sought among this many: those that fit it best as they lie. */
const NEAREST_REFERENCES = 2;

function learnGate(
  gate: Gate,
  references: readonly GatedSample[],
  views: ParentView[],
  scaled: (dimension: Dimension) => Dimension,
): LearnedGate | null {
  const taught = references.flatMap(({ tree }, index) => {
    const own = tree!.gates.find(({ id }) => id === gate.id);
    const isSame =
      own &&
      axesKeyOf(own.shape) === axesKeyOf(gate.shape) &&
      isDeepStrictEqual(outputsOf(own), outputsOf(gate));
    return isSame && size(views[index].parent) >= MIN_PARENT_EVENTS
      ? [{ index, view: views[index], shape: own.shape as DrawnShape }]
      : [];
  });
  const axes = dimensionsOf(gate.shape)
    .map(scaled)
    .map((dimension) =>
      canvasAxis(
        dimension,
        taught.flatMap(({ view, shape }) =>
          [view.parent, ...within(view, shape)].map((set): [Float64Array, Uint32Array] => [
            view.valuesOf(dimension),
            set,
          ]),
        ),
      ),
    );
  const lessons = taught.flatMap(({ index, view, shape }) => referenceGateOf(index, view, axes, shape) ?? []);
  if (lessons.length === 0) return null;
  const nearest = lessons.map((own) => {
    const { parent, valuesOf } = views[own.reference];
    const cells = cellsOf(
      axes,
      axes.map(({ dimension }) => valuesOf(dimension)),
      parent,
    );
    const pyramid = pyramidOf(cells);
    const candidates = sort(
      lessons.filter((other) => other !== own),
      ({ mixture }) => -expectation(pyramid.coarse.cells, mixture, pyramid.coarse.widening).logLikelihood,
    );
    return min(candidates.slice(0, NEAREST_REFERENCES), (candidate) => register(candidate, pyramid).distance);
  });
  return { gate: gate.id, axes, lessons, furthest: max(nearest, (distance) => distance) ?? 0 };
}

/** Pinned gates stay, and so do those on time, whose events are no populations. */
function canMove({ shape, pinned }: Gate, channels: readonly Channel[]): boolean {
  const dimensions = dimensionsOf(shape);
  return (
    !pinned &&
    isDrawn(shape) &&
    [1, 2].includes(dimensions.length) &&
    dimensions
      .flatMap(channelsOf)
      .every((name) => channelRole(channels[findChannel(channels, name)] ?? { name }) !== 'time')
  );
}

/** `template` is what stands where a gate cannot be learned. Every reference must have a tree. */
export function learnGates(
  references: readonly GatedSample[],
  options: TrainOptions = {},
  template: GateTree = references[0].tree!,
): GateModel {
  const warn: Warn = options.warn ?? (() => {});
  const [{ sample }] = references;
  const stranger = references.find(
    ({ tree }) => !tree!.gates.some(({ id }) => template.gates.some((gate) => gate.id === id)),
  );
  if (stranger)
    throw new InputError(
      `${stranger.sample.name} has none of the gates to be learned. Give references of one group.`,
    );
  // Gates that were drawn in the app all have scales, and then no channel need be profiled.
  const lacksScale = template.gates.some(({ shape }) => dimensionsOf(shape).some(({ scale }) => !scale));
  const scales = lacksScale ? defaultScales(references.map((reference) => reference.sample)) : [];
  const scaled = (dimension: Dimension): Dimension => {
    const scale =
      dimension.scale ??
      (typeof dimension.source === 'string'
        ? scales[findChannel(sample.channels, dimension.source)]?.scale
        : undefined);
    return scale ? { ...dimension, scale } : dimension;
  };
  const movable = template.gates.filter((gate) => canMove(gate, sample.channels));
  const learned = movable.flatMap((gate) => {
    const views = references.map((reference): ParentView => {
      const { events } = reference.sample;
      const parent =
        gate.parent === null ? allEvents(events) : (reference.membership.get(gate.parent) ?? allEvents(0));
      return { parent, valuesOf: cachedReader(reference.sample, reference.tree!.matrices) };
    });
    const result = learnGate(gate, references, views, scaled);
    if (!result) warn(`No reference has enough events around ${gate.name}, so it will stay where it is.`);
    return result ?? [];
  });
  const gated = new Set(
    template.gates
      .flatMap(({ shape }) => dimensionsOf(shape))
      .flatMap(channelsOf)
      .map((name) => sample.channels[findChannel(sample.channels, name)]),
  );
  const stains = sample.channels.filter((channel) => gated.has(channel) && isDye(channel));
  return {
    ...headerOf('gates'),
    references: references.map((reference) => reference.sample.name),
    compensation: compensationOf(references, options),
    compensated: stains.some(({ name }) =>
      references.every((reference) => !reference.sample.compensated && isCompensated(reference.sample, name)),
    ),
    markers: stains.flatMap(({ name, label }): [string, string][] => (label ? [[name, label]] : [])),
    tree: retaught(references, { ...template, gates: template.gates.map(withoutStretches) }, options),
    learned,
  };
}
