// All that is settled before any event is matched.
import { markerKey } from '../../cytometry/marker-names.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import type { CellTypes } from '../../formats/tables/cell-types.ts';
import type { Matching } from '../../gating/match-channels.ts';
import { counted, folded, listed, quoted } from '../../words.ts';
import { backgroundOf, inSpreads, readTubes, type Feature, type MatchedTube } from './features.ts';
import { builtInKnowledge, ownKnowledge, type Knowledge } from './knowledge.ts';
import { panelOf } from './panel.ts';
import { peaksOf, type Peaks } from './peaks.ts';

const MAX_TUBES = 32;
const MAX_MARKERS = 120;

export interface MergeSettings {
  /** Without one, a built-in table is used if any fits. Null starts from the shared channels. */
  cellTypes?: CellTypes | null;
  /** By marker, in the channel's units, in place of those that are found. */
  peaks?: readonly (readonly [marker: string, peaks: Peaks])[];
  /** Matches events as if no tube had drifted. The values that are written stay as they were measured. */
  align?: boolean;
  matching?: Matching;
}

export interface Plan {
  samples: readonly Sample[];
  features: Feature[];
  tubes: MatchedTube[];
  /** In spreads. */
  peaks: (Peaks | null)[];
  knowledge: Knowledge | null;
}

function peaksIn(features: readonly Feature[], given: MergeSettings['peaks'] = []): (Peaks | null)[] {
  const peaks = features.map((feature) =>
    feature.isControl ? null : peaksOf(feature.sorted, backgroundOf(feature, features)),
  );
  for (const [marker, intensities] of given) {
    const exact = features.findIndex(({ title }) => folded(title) === folded(marker));
    const index = exact >= 0 ? exact : features.findIndex(({ key }) => key === markerKey(marker));
    if (index < 0)
      throw new InputError(
        `peaks are given for ${quoted(marker)}, which no tube has: ${listed(features.map(({ title }) => title))}.`,
      );
    peaks[index] = intensities.map((intensity) => inSpreads(features[index], intensity)) as Peaks;
  }
  return peaks;
}

function remarksOn(samples: readonly Sample[], features: readonly Feature[], aligned: boolean): string[] {
  const drifted = samples.flatMap(({ name }, tube) => {
    const moved = features.filter(({ drifts }) => drifts[tube] > 0);
    const figures = moved.map(
      ({ title, drifts }) => `${title} (${Math.round(100 * drifts[tube])}% of events)`,
    );
    const advice = aligned
      ? 'It was aligned for the matching.'
      : 'Check that it is the same specimen, or align the tubes.';
    return moved.length > 0
      ? `${name} is shifted against the other tubes in ${listed(figures)}. ${advice}`
      : [];
  });
  const split = features
    .filter(({ readings }) => readings.length > 1)
    .map(
      ({ title, readings, dyes }) =>
        `${title} is on ${readings.map(([tube]) => dyes[tube]).join(' and ')}, so each keeps a channel of its own.`,
    );
  const compensated = samples.filter((sample) => sample.spillover || sample.compensated);
  const bare = compensated.length > 0 ? samples.filter((sample) => !compensated.includes(sample)) : [];
  return [
    ...drifted,
    ...split,
    ...bare.map(({ name }) => `${name} has no compensation matrix, though other tubes do.`),
  ];
}

export function planOf(samples: readonly Sample[], settings: MergeSettings, warn: Warn): Plan {
  if (samples.length < 2 || samples.length > MAX_TUBES)
    throw new InputError(
      `a merge takes 2 to ${MAX_TUBES} tubes, and there ${samples.length === 1 ? 'is' : 'are'} ${samples.length}.`,
    );
  const empty = samples.find(({ events }) => events === 0);
  if (empty) throw new InputError(`${empty.name} has no events.`);
  const markers = panelOf(samples, settings.matching ?? 'markers', warn);
  if (markers.length > MAX_MARKERS)
    throw new InputError(
      `the tubes have ${counted(markers.length, 'marker')}, and ${MAX_MARKERS} is the limit.`,
    );
  const { align = false, cellTypes } = settings;
  const { features, tubes } = readTubes(samples, markers, align, warn);
  remarksOn(samples, features, align).forEach((remark) => warn(remark));
  const peaks = peaksIn(features, settings.peaks);
  const knowledge =
    cellTypes === undefined
      ? builtInKnowledge(features, peaks)
      : cellTypes && ownKnowledge(cellTypes, features, peaks, warn);
  return { samples, features, tubes, peaks, knowledge };
}
