import type { GateSource, SessionGates } from '../cohort/cohort.ts';
import type { Recipe } from '../cohort/recipe.ts';
import type { Gate, GateTree } from '../cytometry/gates/gate.ts';
import { asGateModel } from '../gating/models/events/as-gates.ts';
import { treeOfGroup } from '../session/document.ts';
import type { Group } from '../session/records.ts';
import type { Plan } from './plan.ts';

/** What samples have in common before any gate is fitted or tailored. */
export interface Template extends Partial<Pick<Group, 'name' | 'channels' | 'layout'>> {
  /** A FlowJo workspace has none, since each of its samples has its own gates. */
  tree?: Omit<GateTree, 'gates'> & { gates: (Gate & { colours?: string[] })[] };
  ranking?: Recipe['ranking'];
}

/** Gives the template of each sample. `group` is that of a session which gave the gates. */
export function templatesOf({ gating }: Plan): (group?: string) => Template {
  if (gating.kind === 'session')
    return (group) => ({ ...gating.document.groups[group!], tree: treeOfGroup(gating.document, group!) });
  const template = sharedTemplate(gating);
  return () => template;
}

function sharedTemplate(gating: Exclude<GateSource, SessionGates>): Template {
  if (gating.kind === 'workspace') return {};
  if (gating.kind !== 'recipe')
    return { tree: gating.kind === 'tree' ? gating.tree : asGateModel(gating.model).tree };
  const { group, tree, model, ranking } = gating.recipe;
  return { ...group, tree: { ...tree, models: { ...tree.models, ...model?.tree.models } }, ranking };
}
