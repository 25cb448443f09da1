import type { Gate, GateTree } from '../cytometry/gates/gate.ts';
import { treeOf } from '../gating/models/events/as-gates.ts';
import { treeOfGroup } from '../session/document.ts';
import type { Group } from '../session/records.ts';
import type { Plan } from './plan.ts';
import type { Recipe } from './recipe.ts';

/** What samples have in common before any gate is fitted or tailored. */
export interface Template extends Partial<Pick<Group, 'name' | 'channels' | 'layout'>> {
  /** A FlowJo workspace has none, since each of its samples has its own gates. */
  tree?: Omit<GateTree, 'gates'> & { gates: (Gate & { colours?: string[] })[] };
  ranking?: Recipe['ranking'];
}

/** `group` is that of a session which gave the gates. */
export function templatesOf({ gating }: Plan): (group?: string) => Template {
  if ('recipe' in gating) {
    const { group, tree, model, ranking } = gating.recipe;
    const template = {
      ...group,
      tree: { ...tree, models: { ...tree.models, ...model?.tree.models } },
      ranking,
    };
    return () => template;
  }
  if ('model' in gating) {
    const template = { tree: gating.model.kind === 'gates' ? gating.model.tree : treeOf(gating.model) };
    return () => template;
  }
  const { gates } = gating;
  if ('document' in gates)
    return (group) => ({ ...gates.document.groups[group!], tree: treeOfGroup(gates.document, group!) });
  return () => ('gates' in gates ? { tree: gates } : {});
}
