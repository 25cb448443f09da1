import { range } from 'd3-array';
import type { Sample } from '../../cytometry/sample.ts';
import { distinctNames } from '../../words.ts';
import type { Keywords } from './keywords.ts';

/**
 * The keywords, with those of each channel at the number that it has now. Unmixing removes channels, and the rest
 * would inherit the voltages and filters of others.
 */
export function renumbered({ keywords, channels }: Pick<Sample, 'keywords' | 'channels'>): Keywords {
  let count = 0;
  while (keywords.get(`$P${count + 1}N`)) count++;
  const before = distinctNames(range(count).map((index) => keywords.get(`$P${index + 1}N`)!));
  if (before.every((name, index) => name === channels[index]?.name)) return keywords;
  const numbers = new Map(channels.map(({ name }, index) => [name, index + 1]));
  return new Map(
    [...keywords].flatMap(([name, value]): [string, string][] => {
      const [, prefix, old, suffix] = /^([$@#]?P)(\d+)([A-Z].*)$/.exec(name) ?? [];
      if (!prefix) return [[name, value]];
      const number = numbers.get(before[Number(old) - 1]);
      // The names have served, and without them nothing is renumbered twice.
      return number && prefix + suffix !== '$PN' ? [[`${prefix}${number}${suffix}`, value]] : [];
    }),
  );
}
