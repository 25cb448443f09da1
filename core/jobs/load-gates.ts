import { resolve } from 'node:path';
import type { GateTree } from '../cytometry/gates/gate.ts';
import type { Sample } from '../cytometry/sample.ts';
import { about, InputError, type Warn } from '../errors.ts';
import { gatesFor } from '../formats/flowjo/match.ts';
import { readWorkspace, type Workspace } from '../formats/flowjo/workspace.ts';
import { readGatingML } from '../formats/gating-ml/read.ts';
import { withCompensation, type Compensation, type SampleSource } from '../formats/load-sample.ts';
import { readText } from '../formats/read-text.ts';
import { MAX_XML_MEGABYTES, parseXml } from '../formats/xml.ts';
import type { GatedSample } from '../gating/gated-sample.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import { size } from '../kernels/bitset.ts';
import {
  compensationFor,
  gatesOf,
  inOrder,
  reviewsFor,
  treeFor,
  treeOfGroup,
  type Document,
} from '../session/document.ts';
import { asMemberOf, hashOf, panelOf, placesOf } from '../session/files.ts';
import { isSessionPath, readDocument } from '../session/session.ts';
import { listed } from '../words.ts';

/** What a file of gates holds, as plain data. */
export type GateFile = GateTree | Workspace | { path: string; document: Document };

/** A session also says which of its groups gave the gates, and what it knows of the sample. */
export interface Gated extends GatedSample {
  group?: string;
  details?: [string, string][];
}

/** Gates a sample by whatever a file of gates holds for it. `hash` spares reading the sample's file again. */
export type Gater = (sample: Sample, source: SampleSource, warn: Warn, hash?: string) => Gated;

/** Gating-ML or a FlowJo workspace, by content. */
export function readXmlGates(path: string): GateTree | Workspace {
  return about(path, () => {
    const root = parseXml(readText(path, MAX_XML_MEGABYTES));
    return root.localName === 'Workspace' ? readWorkspace(root) : readGatingML(root);
  });
}

/** A sample of the session gets its own gates. Any other gets those of the one group with its panel. */
function sessionGater(path: string, document: Document, override?: Compensation): Gater {
  const files = inOrder(document.samples).map(({ id }) => document.files[id]);
  const byContent = Map.groupBy(files, ({ hash, dataset }) => `${hash} ${dataset}`);
  const byPlace = Map.groupBy(
    files.flatMap((file) => placesOf(path, file).map((place) => ({ place, file }))),
    ({ place, file }) => `${place} ${file.dataset}`,
  );

  return (sample, source, warn, hash = hashOf(source.path)) => {
    const copies = byContent.get(`${hash} ${source.dataset}`) ?? [];
    const inPlace = (byPlace.get(`${resolve(source.path)} ${source.dataset}`) ?? []).map(({ file }) => file);
    const [matches = []] = [
      copies.filter((file) => inPlace.includes(file)),
      copies.filter(({ id }) => document.samples[id].name === sample.name),
      copies,
    ].filter(({ length }) => length > 0);
    if (matches.length > 0) {
      const [{ id }] = matches;
      if (matches.length > 1)
        warn(
          `The session has it ${matches.length} times. The gates of ${document.samples[id].name} were used.`,
        );
      const compensation = override ?? compensationFor(document, id);
      return {
        ...gatedBy(
          asMemberOf(sample, document.groups[document.samples[id].group], compensation),
          treeFor(document, id),
          warn,
        ),
        reviews: reviewsFor(document, id),
        compensation,
        group: document.samples[id].group,
        details: document.samples[id].details,
      };
    }
    const groups = inOrder(document.groups).filter(
      ({ id, panel }) => panel === panelOf(sample.channels) && gatesOf(document, id).length > 0,
    );
    if (groups.length === 0)
      throw new InputError('the session has no gates for its panel of detectors and markers.');
    if (groups.length > 1)
      throw new InputError(
        `it is not in the session, and fits several groups: ${listed(groups.map(({ name }) => name))}. Add it to one.`,
      );
    const [group] = groups;
    if (inPlace.length > 0)
      warn(
        `It has changed since it was added to the session. The gates of ${group.name} were used, without any tailoring.`,
      );
    const compensation = override ?? group.compensation;
    return {
      ...gatedBy(asMemberOf(sample, group, compensation), treeOfGroup(document, group.id), warn),
      compensation,
      group: group.id,
    };
  };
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

/** Gating-ML, a FlowJo workspace or a session. */
export function readGates(path: string, warn: Warn): GateFile {
  // What is said of cases changes no count, and must not make a batch start over.
  if (isSessionPath(path)) return { path: resolve(path), document: { ...readDocument(path), cases: {} } };
  const gates = readXmlGates(path);
  if (!('gates' in gates)) for (const note of gates.notes) warn(`${path}: ${note}`);
  return gates;
}

/** `override` takes the place of the gates' compensation. */
export function gaterOf(gates: GateFile, override: Compensation | undefined): Gater {
  if ('document' in gates) return sessionGater(gates.path, gates.document, override);
  if ('gates' in gates) return (sample) => gatedBy(sample, gates);
  return (sample, source, warn) => {
    const own = gatesFor(gates, sample, source.path);
    own.notes.forEach((note) => warn(note));
    const compensation = override ?? own.compensation;
    const gated = gatedBy(withCompensation(sample, compensation), own.tree);
    if (!override) compareWithFlowJo(gated, own.storedCounts, warn);
    return { ...gated, compensation };
  };
}

export function loadGates(path: string, override: Compensation | undefined, warn: Warn): Gater {
  return gaterOf(readGates(path, warn), override);
}
