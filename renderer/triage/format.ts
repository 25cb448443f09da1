import type { Driver } from '../../core/session/triage-record.ts';
import { formatPercent, formatValue } from '../shared/format.ts';

export const formatScore = (score: number): string => score.toFixed(2);

/** "B cells ↑", or "CD19 ↓ in B cells". A cluster goes by its number alone. */
export function driverTitle({ name, channel, value, usual }: Driver, isCluster: boolean): string {
  const arrow = value > usual ? '↑' : '↓';
  const short = isCluster ? name.split(' (')[0] : name;
  return channel ? `${channel.marker} ${arrow} in ${short}` : `${short} ${arrow}`;
}

export function driverValues({ channel, value, usual }: Driver): string[] {
  return [value, usual].map((own) => (channel ? formatValue(own) : formatPercent(own)));
}
