import { withChannels, type Dimension } from '../../../cytometry/dimension.ts';
import type { Gate, GateTree, Shape } from '../../../cytometry/gates/gate.ts';
import { inputsOf, outputsOf, withDimensions } from '../../../cytometry/gates/kinds.ts';
import { applyGate, columnsOf, type Membership } from '../../../cytometry/gates/membership.ts';
import { inDependencyOrder, populationsOf } from '../../../cytometry/gates/tree.ts';
import { cachedReader } from '../../../cytometry/readings.ts';
import type { Sample } from '../../../cytometry/sample.ts';
import { about, type Warn } from '../../../errors.ts';
import { allEvents } from '../../../kernels/bitset.ts';
import { quoted } from '../../../words.ts';
import { doubterOf } from '../../acquisition/consequences.ts';
import { compensationReasons } from '../../features.ts';
import type { GatedSample, Review } from '../../gated-sample.ts';
import { matchChannel, type Matching } from '../../match-channels.ts';
import { applyModel } from '../events/classify.ts';
import type { GatingModel } from '../model.ts';
import { scorerOf } from '../scorer.ts';
import { fitGate } from './fit-gate.ts';
import type { GateModel } from './model.ts';

export interface FitOptions {
  matching?: Matching;
  warn?: Warn;
  /** The shape of a gate that must not be fitted, as one that a person has settled. */
  settled?(gate: Gate): Shape | undefined;
}

interface Fit {
  shape: Shape;
  /** One for each population that it makes. */
  reviews: Review[];
  /** The reference that the sample resembles most, by its place in the model, if that is known. */
  like: number | null;
}

export interface FittedSample extends GatedSample {
  tree: GateTree;
  reviews: Map<string, Review>;
  /** The gates that were fitted, by id. */
  fitted: Map<string, Fit>;
}

/** Points a dimension at the channel in which this sample has its marker. */
function rewired(
  sample: Sample,
  { markers }: GateModel,
  matching: Matching,
  warn: Warn,
): (dimension: Dimension) => Dimension {
  const places = new Map(
    markers.map(([detector, marker]) => [
      detector,
      matchChannel(sample.channels, detector, marker, matching, warn),
    ]),
  );
  return (dimension) => withChannels(dimension, (name) => places.get(name) ?? name);
}

/** Fits the gates from the top down, so that each sees the events that its parent really has. */
export function fitGates(
  model: GateModel,
  sample: Sample,
  { matching = 'markers', warn = () => {}, settled }: FitOptions = {},
): FittedSample {
  const { gates, matrices, models } = model.tree;
  const scorer = scorerOf(sample, models, { matching, warn });
  const inSample = rewired(sample, model, matching, warn);
  const learned = new Map(model.learned.map((entry) => [entry.gate, entry]));
  const general = compensationReasons(sample, model.compensated);
  const doubted = doubterOf(sample);
  const membership: Membership = new Map();
  const reviews = new Map<string, Review>();
  const fitted = new Map<string, Fit>();
  const shapes = new Map<string, Shape>();

  /** Confidence without the doubt of an unsteady acquisition, which each gate would otherwise pass on again. */
  const firmness = new Map<string, number>();

  function modelledFit({ shape }: Gate): Fit | undefined {
    const review = shape.kind === 'modelled' ? scorer.reviewOf(shape) : undefined;
    return review && { shape, reviews: [review], like: null };
  }

  function step(gate: Gate): void {
    const read = cachedReader(sample, matrices);
    const valuesOf = (dimension: Dimension): Float64Array => read(inSample(dimension));
    const fixed = settled?.(gate);
    const known = learned.get(gate.id);
    const parent = gate.parent === null ? allEvents(sample.events) : membership.get(gate.parent)!;
    const fit = fixed ? undefined : known ? fitGate(known, { parent, valuesOf }) : modelledFit(gate);
    const shape = fixed ?? fit?.shape ?? gate.shape;
    for (const [id, events] of applyGate(
      { ...gate, shape },
      sample.events,
      columnsOf(shape, valuesOf, scorer.scoresOf),
      membership,
    ))
      membership.set(id, events);
    shapes.set(gate.id, withDimensions(shape, inSample));

    // An error in a parent is partly an error in its children.
    const inherited = Math.sqrt(Math.min(1, ...inputsOf(gate).map((input) => firmness.get(input)!)));
    const own = outputsOf(gate).map(({ id }, index) => {
      const { confidence, reasons } = fit?.reviews[index] ?? { confidence: 1, reasons: [] };
      const review = { confidence: confidence * inherited, reasons: [...new Set([...general, ...reasons])] };
      firmness.set(id, review.confidence);
      reviews.set(id, fit ? doubted(review, parent) : review);
      return reviews.get(id)!;
    });
    if (fit) fitted.set(gate.id, { ...fit, reviews: own });
  }

  for (const gate of inDependencyOrder(gates)) about(`gate ${quoted(gate.name)}`, () => step(gate));
  const tree = { gates: gates.map((gate) => ({ ...gate, shape: shapes.get(gate.id)! })), matrices, models };
  return { sample, tree, populations: populationsOf(gates), membership, reviews, fitted };
}

/** Gates a sample by a model of either kind. */
export function gateWith(model: GatingModel, sample: Sample, matching?: Matching, warn?: Warn): GatedSample {
  return model.kind === 'gates'
    ? fitGates(model, sample, { matching, warn })
    : applyModel(model, sample, matching, warn);
}
