import { disagreementOf } from '../../cytometry/identifiers.ts';
import type { Sample } from '../../cytometry/sample.ts';
import type { Warn } from '../../errors.ts';
import { MERGE_KEYWORD } from '../../formats/fcs/keywords.ts';
import { withFitNotes } from '../../learn/fit-notes.ts';
import type { MergeMethod } from '../../learn/methods/merge/methods.ts';
import { chooseAmong, MERGE_METHODS } from '../../learn/registry.ts';
import { counted, listed } from '../../words.ts';
import { imputed } from './impute.ts';
import { isShared } from './panel.ts';
import { type MergeSettings, type Plan, planOf } from './plan.ts';
import { type Link, type Quality, qualityOf } from './quality.ts';

const LISTED_PAIRS = 8;
const MOST_MISFIT = 0.1;

export interface MergeOptions extends MergeSettings {
  method?: string;
  seed?: number;
}

export interface Merged {
  sample: Sample;
  quality: Quality;
  /** How it was done, and how far it can be trusted. */
  account: string[];
}

function startInWords({ knowledge }: Plan, { usesClusters }: MergeMethod): string {
  if (!usesClusters) return 'Events were matched on the shared channels alone.';
  if (!knowledge) return 'No table of cell types was used, so the clusters started from the shared channels.';
  const table = knowledge.builtIn ? `the built-in table "${knowledge.builtIn}"` : 'your table';
  return `The clusters started from ${counted(knowledge.kinds.length, 'cell type')} of ${table}.`;
}

function qualityInWords({ figure, markers, links }: Quality): string[] {
  const pairsOn = (basis: Link['basis']): string =>
    listed(
      links.filter((link) => link.basis === basis).map((link) => link.markers.join(' and ')),
      LISTED_PAIRS,
    );
  const each = markers.map(({ marker, agreement }) => `${marker} ${agreement.toFixed(2)}`);
  return [
    figure !== null &&
      `Quality ${figure.toFixed(2)}: the correlation of hidden values with their estimates, over ${listed(each)}.`,
    pairsOn('table') &&
      `These pairs were never measured together, and rest on the table alone: ${pairsOn('table')}.`,
    pairsOn('nothing') &&
      `Nothing links these pairs, so do not read how they go together: ${pairsOn('nothing')}.`,
  ].filter((line) => line !== false && line !== '') as string[];
}

export function mergedBy(given: Plan, { method, seed = 1 }: MergeOptions, warn: Warn): Merged {
  const choice = chooseAmong(MERGE_METHODS, method);
  const plan = choice.method.usesClusters ? given : { ...given, knowledge: null };
  const guesses = plan.knowledge?.kinds.map(({ guess }) => guess) ?? null;
  if (!guesses && choice.given.includes('anchor'))
    warn(`${choice.method.id}: anchor has no effect without a table of cell types.`);
  // A matcher fits its clusters when it is first asked for donors.
  const { sample, displaced, quality } = withFitNotes(choice, warn, () => {
    const matcher = choice.method.fit(plan.tubes, guesses, choice.parameters, seed);
    return {
      ...imputed(plan, matcher, choice.parameters.model === 'pairwise'),
      quality: qualityOf(plan, matcher, seed),
    };
  });
  if (plan.features.every(isShared))
    warn('Every tube has the same markers, so their events were only put together.');
  if (plan.knowledge && quality.misfit > MOST_MISFIT)
    warn(
      `The tubes disagree on the cell type of ${Math.round(100 * quality.misfit)}% of the events. Check the table and the peaks.`,
    );
  const account = [
    startInWords(plan, choice.method),
    ...(displaced > 0
      ? [
          `${counted(displaced, 'event')} had no donor of their own cluster in some tube, and took the next likeliest.`,
        ]
      : []),
    ...qualityInWords(quality),
  ];
  const keywords = new Map([
    ...sample.keywords,
    ['SLUICE_MERGED_FROM', plan.samples.map(({ name }, tube) => `${tube + 1}: ${name}`).join('; ')],
    ['SLUICE_MERGE_METHOD', method ?? choice.method.id],
  ]);
  return { sample: { ...sample, keywords }, quality, account };
}

/** One specimen's tubes as one sample. What is said of the merge is kept in its keywords too. */
export function mergeTubes(samples: readonly Sample[], options: MergeOptions, warn: Warn): Merged {
  const warnings: string[] = [];
  const note: Warn = (message) => (warnings.push(message), warn(message));
  const merged = mergedBy(planOf(samples, options, note), options, note);
  const keywords = new Map([
    ...merged.sample.keywords,
    [MERGE_KEYWORD, [...warnings, ...merged.account].join(' ')],
  ]);
  // This stays out of the keyword, which would carry the identifiers into the file.
  const disagreement = disagreementOf(samples);
  if (disagreement) warn(`The tubes may not be of one specimen, since ${disagreement}.`);
  return { ...merged, sample: { ...merged.sample, keywords } };
}
