// The axes of a tube's plots.
import { isDye } from '../../cytometry/channel-role.ts';
import { type Dimension, OWN_MATRIX, UNCOMPENSATED } from '../../cytometry/dimension.ts';
import { dimensionsOf } from '../../cytometry/gates/kinds.ts';
import { markerTitle } from '../../cytometry/imputed.ts';
import type { PlotArea } from '../../cytometry/rulers.ts';
import { type Channel, findChannel } from '../../cytometry/sample.ts';
import { defaultScales } from '../../cytometry/scales/default-scale.ts';
import type { Scale } from '../../cytometry/scales/scale.ts';
import { folded } from '../../words.ts';
import type { TubeContents } from './contents.ts';
import { isolated } from './runs.ts';

const DYE_SCALE: Scale = { kind: 'logicle', T: 262144, W: 0.5, M: 4.5, A: 0 };
const RATIO_SCALE: Scale = { kind: 'linear', T: 5, A: 0 };

export interface TubeAxes {
  /** Equal for axes that show the same values. */
  keyOf(axis: Dimension): string;
  titleOf(axis: Dimension): string;
  scaled(axis: Dimension): PlotArea['x'];
}

export function axesOf({ outcome: { sample, tree }, scales }: TubeContents): TubeAxes {
  const { channels } = sample;
  const gated = (tree?.gates ?? []).flatMap(({ shape }) => dimensionsOf(shape));
  let defaults: Scale[] | undefined;

  /** An exported matrix names each dye after its detector. Any other dye goes by its own name. */
  function channelOf({ source }: Dimension): Channel | undefined {
    if (typeof source !== 'string') return undefined;
    return channels[findChannel(channels, source)] ?? channels.find(({ name }) => `Comp-${name}` === source);
  }

  /** No matrix touches scatter or time. */
  function compensationOf(axis: Dimension): string {
    const channel = channelOf(axis);
    const isUnmixed = channel && !isDye(channel);
    return isUnmixed || (axis.compensation === UNCOMPENSATED && !sample.spillover)
      ? OWN_MATRIX
      : axis.compensation;
  }

  const keyOf = (axis: Dimension): string =>
    JSON.stringify([channelOf(axis)?.name ?? axis.source, compensationOf(axis)]);

  function titleOf(axis: Dimension): string {
    const { source } = axis;
    const channel = channelOf(axis);
    const compensation = compensationOf(axis);
    const marker =
      typeof source === 'string'
        ? channel
          ? markerTitle(channel)
          : source
        : `${source.numerator} / ${source.denominator}`;
    const names = channel && folded(channel.name) !== folded(marker) ? [marker, channel.name] : [marker];
    return (
      names.map(isolated).join(' · ') + (compensation === OWN_MATRIX ? '' : ` (${isolated(compensation)})`)
    );
  }

  function scaleOf(axis: Dimension): Scale {
    const channel = channelOf(axis);
    const chosen =
      (channel && scales?.get(channel.name)) ??
      gated.find((other) => other.scale && keyOf(other) === keyOf(axis))?.scale;
    if (chosen) return chosen;
    if (!channel) return typeof axis.source === 'string' ? DYE_SCALE : RATIO_SCALE;
    defaults ??= defaultScales([sample]).map(({ scale }) => scale);
    return defaults[channels.indexOf(channel)];
  }

  return {
    keyOf,
    titleOf,
    scaled: (axis) => ({
      source: axis.source,
      compensation: axis.compensation,
      scale: scaleOf(axis),
      bounds: [0, 1],
    }),
  };
}
