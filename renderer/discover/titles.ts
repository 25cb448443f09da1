import type { ClusterChannel } from '../../core/gating/models/clusters/model.ts';
import { markerTitle } from '../../core/cytometry/imputed.ts';

export function titlesOf(channels: readonly ClusterChannel[]): string[] {
  return channels.map(({ name, marker }) => markerTitle({ name, label: marker }));
}
