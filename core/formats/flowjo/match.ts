import { resolve } from 'node:path';
import type { SampleInfo } from '../../cytometry/sample.ts';
import { InputError } from '../../errors.ts';
import { listed } from '../../words.ts';
import { buildGates, type WorkspaceGates } from './build-gates.ts';
import { bestOf, conflictsOf, fileNamesOf, identityOf, isConfirmed, likeness } from './identity.ts';
import { templateGates } from './template.ts';
import type { Workspace } from './workspace.ts';

export { locateFiles } from './locate.ts';

function withNotes(gates: WorkspaceGates, notes: string[]): WorkspaceGates {
  return { ...gates, notes: [...notes, ...gates.notes] };
}

/** The gates that the workspace has for the sample at `path`, fitted to its channels. */
export function gatesFor(workspace: Workspace, sample: SampleInfo, path: string): WorkspaceGates {
  const file = identityOf(resolve(path), sample.keywords, sample.events);
  const namesakes = workspace.samples.filter(({ identity }) => fileNamesOf(identity).includes(file.trail[0]));
  const matches = bestOf(workspace.samples, ({ identity }) => likeness(identity, file));
  if (matches.length === 0) {
    const conflicts = [...new Set(namesakes.flatMap(({ identity }) => conflictsOf(identity, file)))];
    const note = `The workspace's sample of this name is another one: they differ in ${listed(conflicts)}.`;
    return withNotes(templateGates(workspace, sample), conflicts.length > 0 ? [note] : []);
  }

  const [gates, ...rivals] = matches.map(({ drawing }) => buildGates(drawing, sample));
  if (rivals.some((rival) => JSON.stringify(rival) !== JSON.stringify(gates))) {
    const entries = listed(
      matches.map(({ name, storedPath }) => `${name} at ${storedPath}`),
      5,
    );
    throw new InputError(
      `it matches several samples of the workspace: ${entries}. Give it the name and folder of one, or remove the others in FlowJo.`,
    );
  }
  const [match] = matches;
  const isSure = namesakes.includes(match) || isConfirmed(match.identity, file);
  return withNotes(gates, isSure ? [] : [`It was taken for ${match.name} by little more than its $FIL.`]);
}
