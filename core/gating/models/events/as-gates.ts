// A model of events, as gates that a session can hold.
import { cross, least, range, sum } from 'd3-array';
import type { Gate, GateTree, ShapeOf } from '../../../cytometry/gates/gate.ts';
import type { GateModel } from '../drawn/model.ts';
import { headerOf, modelId, storedForm } from '../format.ts';
import type { EventModel } from './model.ts';

type Learned = EventModel['populations'][number];

/** The two features on which a centre stands furthest from the other centres. */
export function clearestPair(centre: readonly number[], others: readonly (readonly number[])[]): number[] {
  const features = range(centre.length);
  const pairs = cross(features, features).filter(([a, b]) => a < b);
  const crowding = (pair: number[]): number =>
    sum(others, (other) => 1 / (0.1 + sum(pair, (k) => (other[k] - centre[k]) ** 2)));
  return least(pairs, crowding) ?? [0];
}

function shapeOf(model: EventModel, id: string, population: Learned): ShapeOf<'modelled'> {
  const origin = model.features.map(() => 0);
  const centreOf = ({ seenAt }: Learned): number[] =>
    seenAt?.map(([low, high]) => (low + high) / 2) ?? origin;
  const strangers = model.populations.filter(
    ({ classes }) => !classes.some((label) => population.classes.includes(label)),
  );
  // Features are centred on all events, so the origin stands for those that have no label.
  const labelled = new Set(model.populations.flatMap(({ classes }) => classes));
  const others = [...(labelled.size < model.classes ? [origin] : []), ...strangers.map(centreOf)];
  const pair = clearestPair(centreOf(population), others);
  return {
    kind: 'modelled',
    dimensions: pair.map((feature) => model.features[feature].dimension),
    model: id,
    classes: population.classes,
    threshold: 0,
    corrections: [],
  };
}

/** A gate for each of the model's populations, under that population's id. */
export function treeOf(model: EventModel): GateTree {
  const id = modelId(model);
  const gates = model.populations.map((population): Gate => ({
    id: population.id,
    name: population.name,
    parent: population.parent,
    shape: shapeOf(model, id, population),
  }));
  return { gates, matrices: model.matrices, models: { [id]: storedForm(model) } };
}

export function asGateModel(model: EventModel | GateModel): GateModel {
  if (model.kind === 'gates') return model;
  const { references, compensation } = model;
  // The model of events finds its own markers, and reports a missing matrix itself.
  return {
    ...headerOf('gates'),
    references,
    compensation,
    compensated: false,
    markers: [],
    tree: treeOf(model),
    learned: [],
  };
}
