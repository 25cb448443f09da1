import { range, ticks } from 'd3-array';
import type { Scale } from './scale.ts';
import { type Transform, transformOf } from './transform.ts';

export interface Tick {
  /** On the axis, where the whole scale runs from 0 to 1. */
  position: number;
  intensity: number;
  major: boolean;
  /** Empty where it would crowd a neighbour. */
  label: string;
}

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

function powerLabel(intensity: number): string {
  if (intensity === 0) return '0';
  const exponent = String(Math.round(Math.log10(Math.abs(intensity))));
  const raised = exponent.replaceAll(/./g, (digit) => SUPERSCRIPTS[Number(digit)] ?? '⁻');
  return `${intensity < 0 ? '−' : ''}10${raised}`;
}

function plainLabel(intensity: number, largest: number): string {
  const [unit, suffix] = largest >= 2e6 ? [1e6, 'M'] : largest >= 1e4 ? [1e3, 'K'] : [1, ''];
  const digits = String(Number((intensity / unit).toPrecision(10))).replace('-', '−');
  return intensity === 0 ? '0' : digits + suffix;
}

function evenTicks({ toAxis }: Transform, low: number, high: number, labels: number): Tick[] {
  const majors = ticks(low, high, labels);
  const largest = Math.max(Math.abs(low), Math.abs(high));
  return [...new Set([...majors, ...ticks(low, high, labels * 5)])].map((intensity) => {
    const major = majors.includes(intensity);
    return {
      position: toAxis(intensity),
      intensity,
      major,
      label: major ? plainLabel(intensity, largest) : '',
    };
  });
}

/** Zero, then the decades from the largest down, which is the order in which they deserve a label. */
function decadeTicks({ toAxis }: Transform, low: number, high: number, span: number): Tick[] {
  const largest = Math.floor(Math.log10(Math.max(Math.abs(low), Math.abs(high))));
  const candidates: [intensity: number, major: boolean][] = [[0, true]];
  for (const exponent of range(largest, largest - 45, -1)) {
    const power = Number(`1e${exponent}`);
    // Near zero a biexponential is linear, and its decades shrink to nothing.
    if (toAxis(power) - toAxis(0) < span / 200) break;
    for (const digit of range(1, 10))
      candidates.push([digit * power, digit === 1], [-digit * power, digit === 1]);
  }
  return candidates.map(([intensity, major]) => ({
    position: toAxis(intensity),
    intensity,
    major,
    label: major ? powerLabel(intensity) : '',
  }));
}

/** The ticks of the stretch of axis from `from` to `to`, in order, with at most about `labels` labels. */
export function ticksOf(scale: Scale, [from, to]: readonly [number, number] = [0, 1], labels = 8): Tick[] {
  const transform = transformOf(scale);
  const low = transform.toIntensity(from);
  const high = transform.toIntensity(to);
  if (!Number.isFinite(low + high) || !(low < high)) return [];
  const span = to - from;
  const shown = ({ position }: Tick): boolean =>
    position >= from - span * 1e-9 && position <= to + span * 1e-9;

  const decades = scale.kind === 'linear' ? [] : decadeTicks(transform, low, high, span).filter(shown);
  const useDecades = decades.filter(({ major }) => major).length >= 2;
  const all = useDecades ? decades : evenTicks(transform, low, high, labels * 0.6).filter(shown);
  const labelled: number[] = [];
  for (const tick of all.filter(({ major }) => major)) {
    if (labelled.some((position) => Math.abs(position - tick.position) < (0.7 * span) / labels))
      tick.label = '';
    else labelled.push(tick.position);
  }
  return all.sort((a, b) => a.position - b.position);
}
