import { type ClusterChannel, titleOf } from '../../gating/models/clusters/model.ts';

function boundsInWords([low, high]: ClusterChannel['censor']): string {
  const rounded = (value: number): number => Number(value.toPrecision(6));
  return [low !== null && `below ${rounded(low)}`, high !== null && `above ${rounded(high)}`]
    .filter(Boolean)
    .join(' and ');
}

/** A sentence, if the channel has any limits. */
export function limitsInWords(channel: ClusterChannel): string[] {
  const [truncated, censored] = [channel.truncate, channel.censor].map(boundsInWords);
  const parts = [truncated && `truncated ${truncated}`, censored && `censored ${censored}`].filter(Boolean);
  return parts.length > 0 ? [`${titleOf(channel)} is ${parts.join(', and ')}.`] : [];
}
