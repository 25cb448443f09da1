// Reads each kind of file that holds gates, and gates a sample by it.
import { resolve } from 'node:path';
import type { GateTree } from '../cytometry/gates/gate.ts';
import { outputsOf } from '../cytometry/gates/kinds.ts';
import { populationsOf } from '../cytometry/gates/tree.ts';
import type { Sample } from '../cytometry/sample.ts';
import { about, InputError, type Warn } from '../errors.ts';
import { gatesFor as flowJoGatesFor } from '../formats/flowjo/match.ts';
import { isBinaryWorkspace, OLD_FLOWJO, readWorkspace, type Workspace } from '../formats/flowjo/workspace.ts';
import {
  isFileNamed,
  namedByIds,
  readCytobank,
  tailoredTo,
  type CytobankGates,
} from '../formats/gating-ml/cytobank.ts';
import { readGatingML } from '../formats/gating-ml/read.ts';
import { loadSample, withCompensation, type LoadOptions } from '../formats/load-sample.ts';
import { decodeText, readBytes } from '../formats/read-text.ts';
import { MAX_XML_MEGABYTES, parseXml } from '../formats/xml.ts';
import { autoGated, type OwnGate } from '../gating/auto-gate.ts';
import { underGates, type GatedSample } from '../gating/gated-sample.ts';
import { fitGates, type FittedSample } from '../gating/models/drawn/fit-gates.ts';
import type { GateModel } from '../gating/models/drawn/model.ts';
import { applyModel } from '../gating/models/events/classify.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import { size } from '../kernels/bitset.ts';
import { asMemberOf, hashOf, panelOf } from '../session/files.ts';
import { isSessionPath, readDocument } from '../session/session.ts';
import type { CohortSample, GateSource, Member } from './cohort.ts';
import type { Recipe } from './recipe.ts';
import { underSessionGates } from './session-gates.ts';

/** Gating-ML or a FlowJo workspace, by content. */
export function readXmlGates(path: string): Extract<GateSource, { kind: 'tree' | 'workspace' }> {
  return about(path, () => {
    const bytes = readBytes(path, MAX_XML_MEGABYTES);
    if (isBinaryWorkspace(path, bytes)) throw new InputError(OLD_FLOWJO);
    const root = parseXml(decodeText(bytes));
    if (root.localName === 'Workspace') return { kind: 'workspace', workspace: readWorkspace(root) };
    const tree = readGatingML(root);
    if (tree.gates.length === 0) throw new InputError('it holds no gates.');
    return { kind: 'tree', tree, ...readCytobank(root, tree) };
  });
}

/** Gating-ML, a FlowJo workspace or a session. */
export function loadGates(path: string, warn: Warn = () => {}): GateSource {
  // What is said of cases changes no count, and must not make a batch start over.
  if (isSessionPath(path))
    return { kind: 'session', path: resolve(path), document: { ...readDocument(path), cases: {} } };
  const gates = readXmlGates(path);
  const notes = gates.kind === 'workspace' ? gates.workspace.notes : (gates.cytobank?.notes ?? []);
  for (const note of notes) warn(`${path}: ${note}`);
  return gates;
}

/** FlowJo gates binned values, so small differences are usual. A large one means that something did not arrive. */
function compareWithFlowJo(
  { populations, membership }: GatedSample,
  stored: Record<string, number>,
  warn: Warn,
): void {
  for (const { id, path } of populations.filter((population) => Object.hasOwn(stored, population.id))) {
    const count = size(membership.get(id)!);
    if (Math.abs(count - stored[id]) > Math.max(3, stored[id] / 100))
      warn(`${path} has ${count} events, where FlowJo counted ${stored[id]}.`);
  }
}

function underCytobank(
  tree: GateTree,
  cytobank: CytobankGates,
  { path }: Member,
  stored: Sample,
  warn: Warn,
): CohortSample {
  const hasVersions = (name: string): boolean =>
    cytobank.versions.some(({ file }) => isFileNamed(name, file));
  const firstName = stored.keywords.get('$FIL') ?? '';
  if (!hasVersions(path) && hasVersions(firstName))
    warn(
      `Cytobank has gates tailored to ${firstName}, which is this file's $FIL. They were not used. If they are this file's, give it that name.`,
    );
  const gated = underGates(stored, tailoredTo(path, tree, cytobank));
  const paths = new Map(populationsOf(namedByIds(tree.gates)).map((each) => [each.id, each.path]));
  return { ...gated, populations: gated.populations.map((each) => ({ ...each, path: paths.get(each.id)! })) };
}

function underWorkspace(
  workspace: Workspace,
  { path }: Member,
  stored: Sample,
  load: LoadOptions,
  warn: Warn,
): CohortSample {
  if (
    workspace.templates.length === 0 &&
    workspace.samples.every(({ drawing }) => drawing.populations.length === 0)
  )
    throw new InputError('the workspace holds no gates.');
  const own = flowJoGatesFor(workspace, stored, path);
  if (own.tree.gates.length === 0) {
    if (own.lost > 0)
      throw new InputError(`none of its gates could be imported. ${own.notes.slice(0, 5).join(' ')}`);
    // Controls often have no gates, and must not fail the run of their folder.
    warn('The workspace has no gates for it.');
  }
  own.notes.forEach((note) => warn(note));
  const { compensation = own.compensation } = load;
  const gated = underGates(withCompensation(stored, compensation), own.tree);
  if (!load.compensation) compareWithFlowJo(gated, own.storedCounts, warn);
  return { ...gated, compensation };
}

function withLikenesses({ fitted, ...gated }: FittedSample, { references }: GateModel): CohortSample {
  const likenesses = [...fitted].map(
    ([id, { like }]) => [id, like === null ? '' : references[like]] as const,
  );
  return { ...gated, likenesses: new Map(likenesses) };
}

/** Gates a sample as the app would in the recipe's group. */
function underRecipe(
  { group, tree, tailored, model }: Recipe,
  member: Member,
  stored: Sample,
  load: LoadOptions,
  warn: Warn,
): CohortSample {
  // The group's marker names are laid over the file's, which would hide that it has other stains.
  if (panelOf(stored.channels) !== group.panel)
    throw new InputError("its detectors and markers are not those of the recipe's panel.");
  const { hash = hashOf(member.path), dataset } = member;
  const own = tailored.find((each) => each.hash === hash && each.dataset === dataset);
  const { compensation = own?.compensation ?? group.compensation } = load;
  const repaired = own?.repairs ? loadSample({ ...member, repairs: own.repairs }, load) : stored;
  const sample = asMemberOf(repaired, group, compensation);
  const gates = tree.gates.map((gate) => ({ ...gate, shape: own?.shapes[gate.id] ?? gate.shape }));
  if (!model) return { ...gatedBy(sample, { ...tree, gates }, warn), compensation };

  const ownOf = (id: string): OwnGate => ({
    ...gates.find((gate) => gate.id === id)!,
    isSettled: own?.shapes[id] !== undefined,
  });
  const fit = autoGated(model, sample, ownOf, tree.models, warn);
  const reviewed = fit.tree.gates.filter(({ id }) => fit.fitted.has(id)).flatMap(outputsOf);
  const reviews = new Map(reviewed.map(({ id }) => [id, fit.reviews.get(id)!]));
  return { ...withLikenesses(fit, model), reviews, compensation };
}

/** `stored` is the member as its file has it, and `load.compensation` takes the place of the gates' own. */
export function underSource(
  gates: GateSource,
  member: Member,
  stored: Sample,
  load: LoadOptions,
  warn: Warn,
): CohortSample {
  switch (gates.kind) {
    case 'tree':
      return gates.cytobank
        ? underCytobank(gates.tree, gates.cytobank, member, stored, warn)
        : underGates(stored, gates.tree);
    case 'workspace':
      return underWorkspace(gates.workspace, member, stored, load, warn);
    case 'session':
      if (Object.keys(gates.document.gates).length === 0) throw new InputError('the session holds no gates.');
      return underSessionGates(gates, member, stored, load, warn);
    case 'recipe':
      return underRecipe(gates.recipe, member, stored, load, warn);
    case 'model': {
      const { model, matching } = gates;
      const sample = withCompensation(stored, load.compensation ?? model.compensation);
      if (model.kind === 'events') return applyModel(model, sample, matching, warn);
      return withLikenesses(fitGates(model, sample, { matching, warn }), model);
    }
  }
}
