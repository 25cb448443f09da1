// A sample under the gates that a session has for it.
import { dirname, resolve } from 'node:path';
import type { Sample } from '../cytometry/sample.ts';
import { InputError, type Warn } from '../errors.ts';
import { loadSample, type LoadOptions } from '../formats/load-sample.ts';
import { gatesBehind } from '../gating/gated-sample.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import {
  compensationFor,
  gatesOf,
  inOrder,
  reviewsFor,
  treeFor,
  treeOfGroup,
  type Document,
} from '../session/document.ts';
import { asMemberOf, hashOf, panelOf } from '../session/files.ts';
import type { FileRecord } from '../session/records.ts';
import { listed } from '../words.ts';
import type { CohortSample, Member, SessionGates } from './cohort.ts';

/** Gates a sample of the session. With `only`, it applies just the gates that this population rests on. */
export function underOwnGates(
  document: Document,
  id: string,
  stored: Sample,
  { compensation = compensationFor(document, id) }: LoadOptions,
  warn: Warn,
  only?: string,
): CohortSample {
  const { group, details } = document.samples[id];
  const tree = treeFor(document, id);
  const needed = only === undefined ? [] : gatesBehind(tree.gates, [only]);
  const sample = asMemberOf(stored, document.groups[group], compensation);
  const gated = gatedBy(sample, needed.length > 0 ? { ...tree, gates: needed } : tree, warn);
  return { ...gated, reviews: reviewsFor(document, id), compensation, group, details };
}

/** A file that the session has gets its own gates. Any other gets those of the one group with its panel. */
export function underSessionGates(
  { path, document }: SessionGates,
  member: Member,
  stored: Sample,
  load: LoadOptions,
  warn: Warn,
): CohortSample {
  const { hash = hashOf(member.path), dataset } = member;
  const files = inOrder(document.samples)
    .map(({ id }) => document.files[id])
    .filter((file) => file.dataset === dataset);
  const isInPlace = (file: FileRecord): boolean =>
    [resolve(dirname(path), file.path), file.location].includes(resolve(member.path));
  const copies = files.filter((file) => file.hash === hash);
  const matches = [
    copies.filter(isInPlace),
    copies.filter(({ id }) => document.samples[id].name === stored.name),
    copies,
  ].find(({ length }) => length > 0);
  if (matches) {
    const [{ id, repairs }] = matches;
    if (matches.length > 1)
      warn(
        `The session has it ${matches.length} times. The gates of ${document.samples[id].name} were used.`,
      );
    // The session's counts rest on the way in which the user chose to read the file.
    const own = repairs ? loadSample({ ...member, repairs }, load) : stored;
    return underOwnGates(document, id, own, load, warn);
  }

  const groups = inOrder(document.groups).filter(
    ({ id, panel }) => panel === panelOf(stored.channels) && gatesOf(document, id).length > 0,
  );
  if (groups.length === 0)
    throw new InputError('the session has no gates for its panel of detectors and markers.');
  if (groups.length > 1)
    throw new InputError(
      `it is not in the session, and fits several groups: ${listed(groups.map(({ name }) => name))}. Add it to one.`,
    );
  const [group] = groups;
  if (files.some(isInPlace))
    warn(
      `It has changed since it was added to the session. The gates of ${group.name} were used, without any tailoring.`,
    );
  const { compensation = group.compensation } = load;
  const sample = asMemberOf(stored, group, compensation);
  return { ...gatedBy(sample, treeOfGroup(document, group.id), warn), compensation, group: group.id };
}
