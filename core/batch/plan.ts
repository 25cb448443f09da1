// All that decides a batch's numbers, as plain data that another thread or machine can be given.
import manifest from '../../package.json' with { type: 'json' };
import type { GateSource } from '../cohort/cohort.ts';
import type { Recipe } from '../cohort/recipe.ts';
import type { Statistic } from '../cytometry/statistic-kinds.ts';
import type { LoadOptions } from '../formats/load-sample.ts';
import { hashOfJson } from '../session/json-hash.ts';

/** The bundler adds a hash of the source, since a checkout changes between releases. */
export const RELEASE = `${manifest.version}+${process.env.SLUICE_BUILD ?? 'source'}`;

export interface Plan {
  gating: GateSource;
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
  return gating.kind === 'recipe' ? gating.recipe : undefined;
}

/** For a report. */
export function hashesOf({ gating, load }: Plan): Record<string, string> {
  const title = gating.kind === 'model' ? 'Model' : gating.kind === 'recipe' ? 'Recipe' : 'Gates';
  return { [`${title} and options`]: fingerprint([gating, load]) };
}

/** The table then has columns for the gates' review. */
export function isLearned(plan: Plan): boolean {
  return plan.gating.kind === 'model' || recipeIn(plan)?.model !== undefined;
}

/** Equal choices make equal plans, so that the app and the command line can resume one another's runs. */
export function planOf(
  gating: GateSource,
  { load = {}, statistics = [], events = false }: Partial<Plan> = {},
): Plan {
  const { dataset, recover = false, mask = true } = load;
  const compensation = load.compensation ?? (gating.kind === 'model' ? gating.model.compensation : undefined);
  // Whether reports are written changes no number.
  const own = gating.kind === 'recipe' ? { ...gating, recipe: { ...gating.recipe, report: false } } : gating;
  return { gating: own, load: { dataset, recover, mask, compensation }, statistics, events };
}
