import { folded } from '../../words.ts';
import { channelsOf } from '../dimension.ts';
import { isImputed, withoutMark } from '../imputed.ts';
import type { Channel } from '../sample.ts';
import type { Gate } from './gate.ts';
import { dimensionsOf, inputsOf, modelOf, outputsOf } from './kinds.ts';
import { inDependencyOrder } from './tree.ts';

/**
 * The imputed markers on which a population's count rests, through its own gate or any above it. One that comes from a
 * model, and not from a drawn gate, is taken to rest on them all.
 */
export function estimatesBehind(
  gates: readonly Gate[] | undefined,
  channels: readonly Pick<Channel, 'name' | 'label'>[],
): (population: string) => string[] {
  const estimates = channels.filter(isImputed);
  const all = estimates.map(({ name }) => withoutMark(name));
  const known = new Map<string, string[]>();
  for (const gate of all.length > 0 && gates ? inDependencyOrder(gates) : []) {
    const used = dimensionsOf(gate.shape).flatMap(channelsOf).map(folded);
    const inherited = inputsOf(gate).flatMap((input) => known.get(input)!);
    const own = all.filter(
      (marker, index) =>
        modelOf(gate.shape) !== null ||
        inherited.includes(marker) ||
        [estimates[index].name, estimates[index].label ?? marker].some((name) => used.includes(folded(name))),
    );
    for (const { id } of outputsOf(gate)) known.set(id, own);
  }
  return (population) => known.get(population) ?? all;
}
