import { Switch } from '@mantine/core';
import { useId, useState, type ReactNode } from 'react';
import type { ClusterChannel, ClusterModel } from '../../core/gating/models/clusters/model.ts';
import { channelRole } from '../../core/cytometry/channel-role.ts';
import type { Dimension } from '../../core/cytometry/dimension.ts';
import { outlinesOf, pathOf } from '../../core/cytometry/gates/outline.ts';
import { transformOf } from '../../core/cytometry/scales/transform.ts';
import type { Discovery } from '../../core/session/records.ts';
import { frameFor } from '../gating/gate-actions.ts';
import { Plot } from '../plot/Plot.tsx';
import { SquareStage } from '../plot/SquareStage.tsx';
import { rulerOf, rulersOf, type Frame } from '../plot/frame.ts';
import { useInk } from '../plot/ink.ts';
import { AxisSelects } from '../shared/AxisSelects.tsx';
import { ownAxis } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';
import type { Counted } from './HeatMap.tsx';
import { titlesOf } from './titles.ts';

/** Room for what lies beyond the detectors' range. */
const WIDE = { x: -0.14, y: -0.14, span: 1.28 };
/** In two dimensions, this squared distance holds 90% of a Gaussian. */
const MOST = 4.605;

export interface PictureProps {
  discovery: Discovery;
  model: ClusterModel;
  clusters: Counted[];
  ticked: Counted[];
  /** They go first in its bar. */
  children: ReactNode;
}

/** Shades where the instrument could not measure. */
function Beyond({ frame, channels }: { frame: Frame; channels: ClusterChannel[] }): ReactNode {
  const { rule } = useInk();
  const [[left, right], [bottom, top]] = ([0, 1] as const).map((side) => {
    const channel: ClusterChannel | undefined = channels[side];
    const { toAxis } = transformOf((side === 0 ? frame.x : (frame.y ?? frame.x)).scale);
    const low = channel?.truncate[0] ?? channel?.censor[0];
    const high = channel?.truncate[1] ?? channel?.censor[1];
    const places = [Math.max(0, toAxis(low ?? -1e30)), Math.min(1, toAxis(high ?? 1e30))];
    return (channel ? places : [-1, 2]).map(rulerOf(frame, side).toPixel);
  });
  const outside = `M0 0H${frame.width}V${frame.height}H0Z M${left} ${top}H${right}V${bottom}H${left}Z`;
  return <path d={outside} fillRule="evenodd" fill={rule} fillOpacity={0.14} />;
}

function Ellipses({
  frame,
  model,
  pair,
  clusters,
}: { frame: Frame; pair: number[] } & Pick<PictureProps, 'model' | 'clusters'>): ReactNode {
  const { paper } = useInk();
  const dimensions = pair.map((j): Dimension => ({
    ...ownAxis(model.channels[j].name),
    scale: model.channels[j].scale ?? undefined,
  }));
  const rulers = rulersOf(frame, dimensions);
  if (!rulers || pair.length < 2) return null;
  return clusters.map(({ components, colour }) => {
    const rings = components.map((index) => {
      const { mean, covariance } = model.components[index];
      const shape = {
        kind: 'ellipsoid' as const,
        dimensions,
        mean: pair.map((j) => mean[j]),
        covariance: pair.map((j) => pair.map((k) => covariance[j][k])),
        distanceSquare: MOST,
      };
      return pathOf(outlinesOf(frame, rulers, shape)[0]);
    });
    return (
      <g key={components.join()} fill="none" data-ellipses>
        <path d={rings.join('')} stroke={paper} strokeWidth={2.6} strokeOpacity={0.6} />
        <path d={rings.join('')} stroke={colour} strokeWidth={1.2} />
      </g>
    );
  });
}

/** The two markers on which the clusters differ most, or any two channels. */
function firstPair({ channels, components, spans }: ClusterModel): number[] {
  const betweenShare = (j: number): number => {
    const within = components.reduce((total, each) => total + each.observedWeight * each.covariance[j][j], 0);
    return (spans[j][1] - spans[j][0]) ** 2 / within;
  };
  const isMarker = (j: number): number =>
    Number(channelRole({ ...channels[j], label: channels[j].marker }) === 'marker');
  const best = [...channels.keys()].sort(
    (a, b) => isMarker(b) - isMarker(a) || betweenShare(b) - betweenShare(a),
  );
  return best.slice(0, 2);
}

export function ClusterPlot({ discovery, model, clusters, ticked, children }: PictureProps): ReactNode {
  const focus = useFocus();
  const ink = useInk();
  const clip = useId();
  const [pair, setPair] = useState(() => firstPair(model));
  const [hasEllipses, setEllipses] = useState(true);
  const channels = pair.map((j) => model.channels[j]);
  const [x, y = null] = channels.map(({ name }) => ownAxis(name));
  const shown = ticked.length > 0 ? ticked : clusters;
  const layer = { sample: focus.sample.id, population: discovery.population, style: 'dots' as const };
  const coloured = { ...layer, colour: ink.faint, clusters: { model: discovery.model, shown } };

  return (
    <>
      <div className="bar">
        {children}
        <AxisSelects titles={titlesOf(model.channels)} value={pair} onChange={setPair} />
        <span className="spacer" />
        <Switch
          label="Ellipses"
          checked={hasEllipses}
          onChange={({ target }) => setEllipses(target.checked)}
        />
      </div>
      <SquareStage>
        {(size) => {
          const frame = frameFor(focus, { x, y }, size, WIDE);
          return (
            <Plot
              frame={frame}
              label="Events by cluster"
              layers={[{ ...layer, colour: ink.faint }, ...(y ? [coloured] : [])]}
            >
              <clipPath id={clip}>
                <rect width={size} height={size} />
              </clipPath>
              <g clipPath={`url(#${clip})`}>
                <Beyond frame={frame} channels={channels} />
                {hasEllipses && <Ellipses frame={frame} model={model} pair={pair} clusters={shown} />}
              </g>
            </Plot>
          );
        }}
      </SquareStage>
      <footer className="footnote">
        Each ellipse holds 90% of a component. Shading is beyond the instrument's range.
      </footer>
    </>
  );
}
