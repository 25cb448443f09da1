// A map of some of the events in two dimensions, by UMAP.
import { range, shuffler } from 'd3-array';
import { UMAP } from 'umap-js';
import { subsetOf } from '../../cytometry/values.ts';
import { InputError } from '../../errors.ts';
import type { Subset } from '../../gating/gated-sample.ts';
import { assignRead } from '../../gating/models/clusters/assign.ts';
import type { ClusterModel } from '../../gating/models/clusters/model.ts';
import { readLimited } from '../../gating/models/clusters/read.ts';
import { nearest } from '../../kernels/neighbours.ts';
import { indicesByClass } from '../../learn/points.ts';
import { evenlySpaced, seededRandom } from '../../math/random.ts';
import { clamp } from '../../math/vector.ts';

const MAPPED_EVENTS = 5000;
/** A rare component gets this many events, or it would not show. */
const LEAST_SHOWN = 30;
const NEIGHBOURS = 15;
const EPOCHS = 200;

export interface Embedding {
  /** From 0 to 1. */
  places: [x: number, y: number][];
  components: number[];
  /** For each event and channel, from 0 to 1 over the channel's span. */
  levels: number[][];
}

function eventsToMap(
  { sample, within }: Subset,
  model: ClusterModel,
  share: number,
): Omit<Embedding, 'places'> {
  const own = within ? subsetOf(sample, within) : sample;
  const reading = readLimited(own, model.channels, { warn: () => {} });
  const { labels } = assignRead(reading, own.events, model.components);
  const read = new Uint16Array(reading.events.length).map((_, point) => labels[reading.events[point]]);
  const chosen = indicesByClass(read, model.components.length).flatMap((points) => {
    const wanted = share * Math.max(LEAST_SHOWN, (MAPPED_EVENTS * points.length) / read.length);
    return Array.from(evenlySpaced(points.length, Math.ceil(wanted)), (place) => points[place]);
  });
  return {
    components: chosen.map((point) => read[point]),
    levels: chosen.map((point) =>
      model.spans.map(([low, high], j) => (reading.limited.points[j][point] - low) / (high - low || 1)),
    ),
  };
}

/** Keeps the map's proportions, and centres it. */
function inUnitSquare(places: number[][]): Embedding['places'] {
  const [lows, highs] = [Math.min, Math.max].map((end) =>
    [0, 1].map((axis) => end(...places.map((place) => place[axis]))),
  );
  const side = Math.max(highs[0] - lows[0], highs[1] - lows[1]) || 1;
  const along = (value: number, axis: number): number =>
    0.5 + (value - (lows[axis] + highs[axis]) / 2) / side;
  return places.map(([x, y]) => [along(x, 0), along(y, 1)]);
}

export function embed(
  sources: readonly Subset[],
  model: ClusterModel,
  report: (stage: string, done?: number, total?: number) => void = () => {},
): Embedding {
  report('Finding neighbours');
  const parts = sources.map((source) => eventsToMap(source, model, 1 / sources.length));
  const components = parts.flatMap((part) => part.components);
  const levels = parts.flatMap((part) => part.levels);
  if (components.length <= NEIGHBOURS) throw new InputError(`a map needs over ${NEIGHBOURS} events.`);
  // Events are drawn in this order, so no cluster may come last.
  const random = seededRandom(1);
  const order = shuffler(random)(range(components.length));
  const umap = new UMAP({ nNeighbors: NEIGHBOURS, nEpochs: EPOCHS, minDist: 0.3, random });
  const columns = model.spans.map((_, j) => Float64Array.from(order, (event) => levels[event][j]));
  const { indices, distances } = nearest({ columns }, { columns }, { count: NEIGHBOURS });
  const inRows = (values: Uint32Array | Float32Array): number[][] =>
    order.map((_, row) => [...values.subarray(row * NEIGHBOURS, (row + 1) * NEIGHBOURS)]);
  umap.setPrecomputedKNN(inRows(indices), inRows(distances));
  umap.initializeFit(order.map((event) => levels[event]));
  while (umap.step() < EPOCHS) report('Laying out the map');
  return {
    places: inUnitSquare(umap.getEmbedding()),
    components: order.map((event) => components[event]),
    levels: order.map((event) => levels[event].map((level) => clamp(level, 0, 1))),
  };
}
