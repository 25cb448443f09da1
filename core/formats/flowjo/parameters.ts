import { channelRole } from '../../cytometry/channel-role.ts';
import { isIdentity, type Spillover } from '../../cytometry/compensation.ts';
import { type Dimension, OWN_MATRIX, UNCOMPENSATED } from '../../cytometry/dimension.ts';
import type { SampleInfo } from '../../cytometry/sample.ts';
import type { Scale } from '../../cytometry/scales/scale.ts';
import { InputError, type Warn } from '../../errors.ts';
import { quoted } from '../../words.ts';
import { attempt, type Fault, isFault } from './fault.ts';
import { channelNamed, fitMatrix } from './fit-matrix.ts';
import type { Axes, Axis } from './read-axes.ts';
import { USUAL_PREFIX, type WorkspaceMatrix } from './read-matrix.ts';
import type { DrawnPopulation } from './read-populations.ts';

/** Gates and what they were drawn on, in FlowJo's terms. */
export interface Drawing {
  populations: DrawnPopulation[];
  axes: Axes;
  matrix: WorkspaceMatrix | null;
  /** $TIMESTEP. */
  timeStep: number | null;
}

/** What one of FlowJo's parameters is to the engine. */
export interface Parameter {
  /** It has no scale where `axisFault` says why. */
  dimension: Dimension & { source: string };
  /** FlowJo's value is Sluice's times this. */
  factor: number;
  axisFault?: string;
}

/** Every scale keeps its shape when its top is divided, so positions on the axis stay as they are. */
function dividedBy(scale: Scale, factor: number): Scale {
  const T = scale.T / factor;
  return scale.kind === 'linear' ? { ...scale, T, A: scale.A / factor } : { ...scale, T };
}

/** Resolves FlowJo's parameter names for one sample or, without one, as far as the workspace alone can. */
export class Parameters {
  /** The workspace's matrix, as it applies to the sample. */
  readonly spillover: Spillover | Fault | null;
  readonly #drawing: Drawing;
  readonly #sample: SampleInfo | null;

  constructor(drawing: Drawing, sample: SampleInfo | null) {
    this.#drawing = drawing;
    this.#sample = sample;
    this.spillover = drawing.matrix && fitMatrix(drawing.matrix.spillover, sample);
  }

  resolve(name: string, warn: Warn): Parameter {
    const bare = this.#withoutAffixes(name);
    const dimension = bare === null ? this.#asStored(name, warn) : this.#compensated(name, bare);
    const { axes } = this.#drawing;
    const axis = axes.get(name) ?? { fault: 'the workspace does not describe it.' };
    const factor = this.#factorOf(dimension.source, isFault(axis) ? null : axis, warn);
    if (isFault(axis))
      return { dimension, factor, axisFault: `the axis of ${quoted(name)} cannot be used: ${axis.fault}` };
    if (axis.scale.kind === 'biex' && axis.scale.widthBasis < -1000)
      warn(`the width basis of ${name} is past FlowJo's limit of -1000. Compare the count with FlowJo's.`);
    return { dimension: { ...dimension, scale: dividedBy(axis.scale, factor) }, factor };
  }

  /** By detector. Where a channel has an axis for either state, the compensated one counts. */
  scales(): Record<string, Scale> {
    const dimensions = [...this.#drawing.axes.keys()].flatMap((name) => {
      const parameter = attempt(() => this.resolve(name, () => {}));
      return isFault(parameter) ? [] : [parameter.dimension];
    });
    return Object.fromEntries(
      [UNCOMPENSATED, OWN_MATRIX]
        .flatMap((state) => dimensions.filter(({ compensation }) => compensation === state))
        .flatMap(({ source, scale }) => (scale ? [[source, scale]] : [])),
    );
  }

  #detectorOf(name: string): string | undefined {
    return this.#sample ? channelNamed(this.#sample, name)?.name : name;
  }

  #isMixed(name: string): boolean {
    const spillover = this.#drawing.matrix?.spillover;
    return !!spillover && !isFault(spillover) && spillover.detectors.includes(name);
  }

  /** The detector of a compensated parameter, or null for any other. */
  #withoutAffixes(name: string): string | null {
    const { prefix = USUAL_PREFIX, suffix = '' } = this.#drawing.matrix ?? {};
    if (!name.startsWith(prefix) || !name.endsWith(suffix)) return null;
    const bare = name.slice(prefix.length, name.length - suffix.length);
    if (bare === name) {
      const { spillover } = this;
      const isDye = isFault(spillover) || spillover?.fluorochromes.includes(this.#detectorOf(name) ?? name);
      return isDye ? name : null;
    }
    // Files that FlowJo has exported have the prefix in their own channel names.
    const isChannel = this.#sample ? this.#detectorOf(name) !== undefined : !this.#drawing.matrix;
    return isChannel ? null : bare;
  }

  #compensated(name: string, bare: string): Parameter['dimension'] {
    const { spillover } = this;
    const needs = `${quoted(name)} needs a compensation matrix`;
    if (!spillover) throw new InputError(`${needs}, and the workspace has none for this sample.`);
    if (isFault(spillover)) throw new InputError(`${needs}, and the workspace's cannot be used.`);
    const source = this.#detectorOf(bare) ?? bare;
    if (!spillover.fluorochromes.includes(source))
      throw new InputError(`${needs}, and the workspace's does not cover it.`);
    return { source, compensation: OWN_MATRIX };
  }

  #asStored(name: string, warn: Warn): Parameter['dimension'] {
    const source = this.#detectorOf(name);
    if (source === undefined) throw new InputError(`the sample has no channel ${quoted(name)}.`);
    const { spillover } = this;
    if (isFault(spillover) && this.#sample?.compensated && this.#isMixed(name))
      throw new InputError(`it was drawn on ${source} without compensation, and the file is compensated.`);
    if (!spillover || isFault(spillover) || !spillover.detectors.includes(source))
      return { source, compensation: OWN_MATRIX };
    if (!isIdentity(spillover)) warn(`it was drawn on ${source} without compensation, and stays so.`);
    return { source, compensation: UNCOMPENSATED };
  }

  #factorOf(source: string, axis: Axis | null, warn: Warn): number {
    const axisGain = axis?.gain ?? 1;
    if (channelRole({ name: source }) === 'time') {
      // FlowJo works the length of a tick out from the clock times, so $TIMESTEP is only close to it.
      if (axisGain !== 1) return axisGain;
      const { timeStep } = this.#drawing;
      if (timeStep !== 1)
        warn(`the workspace has no factor for ${source}, so a tick was taken as ${timeStep ?? 1} s.`);
      return timeStep ?? 1;
    }
    const gain = (this.#sample && channelNamed(this.#sample, source)?.gain) ?? 1;
    if (gain !== 1 || axisGain !== 1)
      warn(`${source} has a gain, which FlowJo was taken to ignore. Compare the count with FlowJo's.`);
    return gain;
  }
}
