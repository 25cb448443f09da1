// All that decides a batch's numbers, as plain data that another thread or machine can be given.
import manifest from '../../package.json' with { type: 'json' };
import type { Statistic } from '../cytometry/statistics.ts';
import type { LoadOptions } from '../formats/load-sample.ts';
import type { Matching } from '../gating/match-channels.ts';
import type { GatingModel } from '../gating/models/model.ts';
import type { GateFile } from '../jobs/load-gates.ts';
import { hashOfJson } from '../session/json-hash.ts';
import type { Recipe } from './recipe.ts';

/** The bundler adds a hash of the source, since a checkout changes between releases. */
export const RELEASE = `${manifest.version}+${process.env.SLUICE_BUILD ?? 'source'}`;

export type Gating = { gates: GateFile } | { model: GatingModel; matching: Matching } | { recipe: Recipe };

export interface Plan {
  gating: Gating;
  load: LoadOptions;
  statistics: Statistic[];
  /** Also writes each event's populations. */
  events: boolean;
}

export function fingerprint(value: unknown): string {
  return hashOfJson(value, (_, own) => (own instanceof Map || own instanceof Set ? [...own] : own));
}

/** In the form that a session's records have. */
export function idFrom(...parts: unknown[]): string {
  return fingerprint(parts).slice(0, 16);
}

export function recipeIn({ gating }: Plan): Recipe | undefined {
  return 'recipe' in gating ? gating.recipe : undefined;
}

/** For a report. */
export function hashesOf({ gating, load }: Plan): Record<string, string> {
  const title = 'gates' in gating ? 'Gates' : 'model' in gating ? 'Model' : 'Recipe';
  return { [`${title} and options`]: fingerprint([gating, load]) };
}

/** The table then has columns for the gates' review. */
export function isLearned(plan: Plan): boolean {
  return 'model' in plan.gating || recipeIn(plan)?.model !== undefined;
}

/** Equal choices make equal plans, so that the app and the command line can resume one another's runs. */
export function planOf(
  gating: Gating,
  { load = {}, statistics = [], events = false }: Partial<Plan> = {},
): Plan {
  const { dataset, recover = false, mask = true } = load;
  const compensation = load.compensation ?? ('model' in gating ? gating.model.compensation : undefined);
  // Whether reports are written changes no number.
  const own = 'recipe' in gating ? { recipe: { ...gating.recipe, report: false } } : gating;
  return { gating: own, load: { dataset, recover, mask, compensation }, statistics, events };
}
