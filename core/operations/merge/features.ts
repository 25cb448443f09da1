// The tubes' markers as the matching sees them: compensated, on one scale for each, and in units of their spread.
import type { Dimension } from '../../cytometry/dimension.ts';
import { spellingKey } from '../../cytometry/marker-names.ts';
import { readAll } from '../../cytometry/readings.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { transformOf } from '../../cytometry/scales/transform.ts';
import { about, InputError, type Warn } from '../../errors.ts';
import { draftFeatures } from '../../gating/features.ts';
import { gather } from '../../kernels/columns.ts';
import { kernels } from '../../kernels/native.ts';
import type { Tube } from '../../learn/methods/merge/tubes.ts';
import { joined, pick } from '../../learn/points.ts';
import { indicesWhere } from '../../learn/solvers/mixture/observations.ts';
import { evenlySpaced } from '../../math/random.ts';
import { clamp, finiteInOrder, sortedQuantile } from '../../math/vector.ts';
import { counted, listed } from '../../words.ts';
import { align, driftsOf } from './drift.ts';
import { tubesWith, type Marker } from './panel.ts';

export const PROBE_EVENTS = 20_000;
/** In spreads. Compensation throws strays far below zero, where they would take a cluster and say nothing. */
const [LOWEST, HIGHEST] = [-4, 12];
/** An isotype control marks the background up to this share of its events. */
const BACKGROUND_SHARE = 0.9;

export interface Feature extends Marker {
  /** That of the first tube to have it. */
  dimension: Dimension;
  centre: number;
  spread: number;
  /** Some of its values in spreads, in rising order. */
  sorted: Float64Array;
  /** For each tube, the share of events that are out of place, if that is more than ordinary. */
  drifts: number[];
  /** Its tubes by dye, if the dyes read differently. Otherwise they are one set. */
  readings: number[][];
}

export interface MatchedTube extends Tube {
  /** The points' places in the sample, unless all events are there. */
  events: Uint32Array | null;
}

const probeOf = (values: Float64Array): Float64Array =>
  finiteInOrder(gather(values, evenlySpaced(values.length, PROBE_EVENTS)));

/** The middle four fifths give the spread, unless a few bright cells would then lie out of reach. */
function unitsOf(sorted: Float64Array): { centre: number; spread: number } {
  const [low, centre, high, top] = [0.1, 0.5, 0.9, 0.999].map((share) => sortedQuantile(sorted, share));
  const spread = Math.max((high - low) / 2.563, (top - centre) / HIGHEST);
  return Number.isFinite(centre + spread) ? { centre, spread: spread || 1 } : { centre: 0, spread: 1 };
}

function readMarker(
  samples: readonly Sample[],
  marker: Marker,
  dimension: Dimension,
  aligns: boolean,
): { feature: Feature; columns: Map<number, Float64Array> } {
  const tubes = tubesWith(marker);
  const columns = tubes.map((tube) =>
    about(samples[tube].name, () =>
      readAll(samples[tube], { ...dimension, source: marker.channels[tube]!.name }),
    ),
  );
  const { centre, spread } = unitsOf(probeOf(columns[0]));
  for (const column of columns) {
    kernels.scaleLinear(column, spread + centre, -centre);
    kernels.clamp(column, LOWEST, HIGHEST);
  }
  const probes = columns.map(probeOf);
  const blank = probes.findIndex(({ length }) => length === 0);
  if (blank >= 0) throw new InputError(`${samples[tubes[blank]].name} has no values for ${marker.title}.`);

  const byDye = [...Map.groupBy(tubes.keys(), (index) => spellingKey(marker.dyes[tubes[index]]!)).values()];
  const pooledIn = (set: number[]): Float64Array => joined(set.map((index) => [probes[index]]))[0].sort();
  const sets = byDye.length > 1 && driftsOf(byDye.map(pooledIn)).some(Boolean) ? byDye : [[...tubes.keys()]];
  const drifts = samples.map(() => 0);
  for (const set of sets.filter(({ length }) => length > 1))
    driftsOf(set.map((index) => probes[index])).forEach(
      (drift, place) => (drifts[tubes[set[place]]] = drift),
    );
  const standards = sets[0].map((index) => probes[index]);
  columns.forEach((column, index) => {
    if (!sets[0].includes(index) || (aligns && drifts[tubes[index]] > 0))
      align(column, probes[index], standards);
  });
  const sorted = sets[0].length > 1 ? probeOf(joined(standards.map((own) => [own]))[0]) : standards[0];
  const readings = sets.map((set) => set.map((index) => tubes[index]));
  return {
    feature: { ...marker, dimension, centre, spread, sorted, drifts, readings },
    columns: new Map(tubes.map((tube, index) => [tube, columns[index]])),
  };
}

function withoutGaps(tube: Tube, titles: string[], name: string, warn: Warn): MatchedTube {
  const gapped = tube.points.filter((column) => column.some(Number.isNaN));
  if (gapped.length === 0) return { ...tube, events: null };
  const events = indicesWhere(gapped[0].length, (event) =>
    gapped.every((column) => !Number.isNaN(column[event])),
  );
  if (events.length === 0) throw new InputError(`no event of ${name} has a value on every channel.`);
  const lacking = gapped.map((column) => titles[tube.features[tube.points.indexOf(column)]]);
  warn(
    `${name}: nothing was imputed for ${counted(gapped[0].length - events.length, 'event')} without a value on ${listed(lacking)}.`,
  );
  return { ...tube, points: pick(tube.points, events), events };
}

/** Controls come last among the features, and the tubes' points leave them out. */
export function readTubes(
  samples: readonly Sample[],
  markers: readonly Marker[],
  aligns: boolean,
  warn: Warn,
): { features: Feature[]; tubes: MatchedTube[] } {
  const drafts = samples.map((sample) => about(sample.name, () => draftFeatures([{ sample }])));
  const read = markers
    .toSorted((a, b) => Number(a.isControl) - Number(b.isControl))
    .map((marker) => {
      const [first] = tubesWith(marker);
      const { dimension } = drafts[first].find(
        (draft) => draft.dimension.source === marker.channels[first]!.name,
      )!;
      return readMarker(samples, marker, dimension, aligns);
    });
  const features = read.map(({ feature }) => feature);
  const tubes = samples.map(({ name }, tube) => {
    const own = [...read.keys()].filter(
      (index) => read[index].columns.has(tube) && !features[index].isControl,
    );
    const points = own.map((index) => read[index].columns.get(tube)!);
    return withoutGaps(
      { features: own, points },
      features.map(({ title }) => title),
      name,
      warn,
    );
  });
  return { features, tubes };
}

/** From spreads to the channel's own units. */
export function intensityOf({ dimension: { scale }, centre, spread }: Feature, value: number): number {
  return scale ? transformOf(scale).toIntensity(centre + spread * value) : centre + spread * value;
}

export function inSpreads({ dimension: { scale }, centre, spread }: Feature, intensity: number): number {
  const place = scale ? transformOf(scale).toAxis(intensity) : intensity;
  return clamp((place - centre) / spread, LOWEST, HIGHEST);
}

/** In the feature's spreads, how high an isotype control in its detector reaches. */
export function backgroundOf(feature: Feature, features: readonly Feature[]): number | undefined {
  const control = features.find(
    ({ isControl, dimension }) => isControl && dimension.source === feature.dimension.source,
  );
  return (
    control && inSpreads(feature, intensityOf(control, sortedQuantile(control.sorted, BACKGROUND_SHARE)))
  );
}
