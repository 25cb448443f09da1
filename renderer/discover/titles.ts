import type { ClusterChannel } from '../../core/analysis/discover/model.ts';
import { markerTitle } from '../../core/cytometry/imputed.ts';

export function titlesOf(channels: readonly ClusterChannel[]): string[] {
  return channels.map(({ name, marker }) => markerTitle({ name, label: marker }));
}
