// What the app shows of a merge before it is made.
import { readAll } from '../../cytometry/readings.ts';
import type { Sample } from '../../cytometry/sample.ts';
import type { Scale } from '../../cytometry/scales/scale.ts';
import type { Warn } from '../../errors.ts';
import type { CellTypes } from '../../formats/tables/cell-types.ts';
import { gather, histogram } from '../../kernels/columns.ts';
import { plainNn } from '../../learn/methods/merge/methods.ts';
import { evenlySpaced } from '../../math/random.ts';
import { smooth } from '../../math/smooth.ts';
import { clamp } from '../../math/vector.ts';
import { type Feature, intensityOf } from './features.ts';
import { outputsOf } from './impute.ts';
import { mergedBy, type MergeOptions } from './merge-tubes.ts';
import type { Peaks } from './peaks.ts';
import { type Plan, planOf } from './plan.ts';
import type { Quality } from './quality.ts';

const CURVE_BINS = 96;
const SHOWN_EVENTS = 15_000;

export interface MarkerView extends Pick<Feature, 'title' | 'isControl' | 'drifts'> {
  /** For each tube that has it. */
  detectors: (string | null)[];
  /** What the table of cell types calls it. */
  heading: string | null;
  scale: Scale;
  /** Its events over the whole scale. */
  curve: number[];
  /** In the channel's units. */
  peaks: Peaks | null;
}

export interface PlanView {
  markers: MarkerView[];
  table: CellTypes | null;
  builtIn: string | null;
}

export interface Preview {
  channels: { name: string; label: string | null; scale: Scale; marker: string }[];
  /** By the chosen method, and then by plain nearest neighbour: for each channel, some events' places on its scale. */
  places: Uint8Array[][];
  quality: Quality;
  account: string[];
}

const scaleOf = ({ dimension }: Feature): Scale => dimension.scale ?? { kind: 'linear', T: 1, A: 0 };

export function planView({ features, peaks, knowledge }: Plan): PlanView {
  const markers = features.map((feature, index): MarkerView => {
    const { title, isControl, drifts, channels, sorted, centre, spread } = feature;
    const counts = histogram({
      values: sorted,
      min: -centre / spread,
      max: (1 - centre) / spread,
      bins: CURVE_BINS,
    });
    return {
      title,
      isControl,
      drifts,
      detectors: channels.map((channel) => channel?.name ?? null),
      heading: knowledge?.headings[index] ?? null,
      scale: scaleOf(feature),
      curve: [...smooth(counts, 0.8)],
      peaks: peaks[index] && (peaks[index].map((peak) => intensityOf(feature, peak)) as Peaks),
    };
  });
  return { markers, table: knowledge?.table ?? null, builtIn: knowledge?.builtIn ?? null };
}

export function preview(samples: readonly Sample[], options: MergeOptions, warn: Warn): Preview {
  const plan = planOf(samples, options, () => {});
  const chosen = mergedBy(plan, options, warn);
  const plain = mergedBy(plan, { method: plainNn.id }, () => {});
  const channels = outputsOf(plan).flatMap(({ name, label, feature }) =>
    feature < 0
      ? []
      : { name, label, scale: scaleOf(plan.features[feature]), marker: plan.features[feature].title },
  );
  const places = [chosen, plain].map(({ sample }) =>
    channels.map(({ name, scale }) => {
      const values = readAll(sample, { source: name, compensation: 'FCS', scale, bounds: [0, 1] });
      return Uint8Array.from(gather(values, evenlySpaced(sample.events, SHOWN_EVENTS)), (place) =>
        clamp(256 * place, 0, 255),
      );
    }),
  );
  return { channels, places, quality: chosen.quality, account: chosen.account };
}
