import { channelRole } from '../../cytometry/channel-role.ts';
import type { SampleInfo } from '../../cytometry/sample.ts';
import { InputError } from '../../errors.ts';
import { listed, quoted } from '../../words.ts';
import { secondsPerTick } from '../fcs/read.ts';
import { buildGates, type WorkspaceGates } from './build-gates.ts';
import { type CytometerSettings, settingsFor } from './cytometer-settings.ts';
import { attempt, isFault } from './fault.ts';
import { channelNamed } from './fit-matrix.ts';
import { bestOf } from './identity.ts';
import { Parameters, type Drawing } from './parameters.ts';
import type { Axes } from './read-axes.ts';
import type { WorkspaceMatrix } from './read-matrix.ts';
import type { GroupTemplate, Workspace, WorkspaceSample } from './workspace.ts';

const WAY_OUT = 'Add it to the workspace in FlowJo.';

function distinct<T>(items: readonly T[], keyOf: (item: T) => unknown): T[] {
  return [...Map.groupBy(items, (item) => JSON.stringify(keyOf(item))).values()].map(([first]) => first);
}

function rulesOf({ populations }: Pick<Drawing, 'populations'>): unknown {
  return populations.map(({ path, rule }) => [path, rule]);
}

/** The members whose axes and compensation could be the sample's: those most like it in their channels. */
function donorsFor(members: readonly WorkspaceSample[], sample: SampleInfo): WorkspaceSample[] {
  return bestOf(
    members,
    ({ scales }) => 1 + Object.keys(scales).filter((name) => channelNamed(sample, name)).length,
  );
}

/** A matrix that came with each member's file stands for the one in the sample's file. */
function matrixFor(donors: readonly WorkspaceSample[], sample: SampleInfo): WorkspaceMatrix | null {
  const [matrix = null, another] = distinct(
    donors.flatMap(({ drawing }) => drawing.matrix ?? []),
    ({ isAcquired, spillover }) => isAcquired || spillover,
  );
  if (another)
    throw new InputError(`it is not in the workspace, whose samples differ in compensation. ${WAY_OUT}`);
  if (!matrix?.isAcquired) return matrix;
  return {
    ...matrix,
    spillover: sample.spillover ?? {
      fault: 'the workspace takes it from each file, and this file has none.',
    },
  };
}

/** A donor's length of a tick holds for its own file only. */
function withoutTimeFactor(axes: Axes): Axes {
  return new Map(
    [...axes].map(([name, axis]) => [
      name,
      channelRole({ name }) === 'time' && !isFault(axis) ? { ...axis, gain: 1 } : axis,
    ]),
  );
}

interface Loan {
  drawing: Drawing;
  donor: WorkspaceSample | undefined;
}

/** A matrix that FlowJo took from a file gives way to the sample's own, if the sample has one. */
function drawingFrom(
  settings: CytometerSettings,
  { populations }: GroupTemplate,
  sample: SampleInfo,
): Drawing {
  const { axes, matrix } = settingsFor(settings, sample);
  return {
    populations,
    axes: withoutTimeFactor(axes),
    matrix: matrix?.isAcquired ? { ...matrix, spillover: sample.spillover ?? matrix.spillover } : matrix,
    timeStep: secondsPerTick(sample.keywords) ?? null,
  };
}

function borrow({ settings }: Workspace, template: GroupTemplate, sample: SampleInfo): Loan {
  if (settings) return { drawing: drawingFrom(settings, template, sample), donor: undefined };
  const { populations, members } = template;
  const donors = donorsFor(members, sample);
  const donor = donors.find(({ drawing }) => drawing.matrix) ?? donors.at(0);
  const axes: Axes = donor?.drawing.axes ?? new Map();
  const timeStep = secondsPerTick(sample.keywords) ?? donor?.drawing.timeStep ?? null;
  const drawing: Drawing = {
    populations,
    axes: withoutTimeFactor(axes),
    matrix: matrixFor(donors, sample),
    timeStep,
  };
  return { drawing, donor };
}

function fits(workspace: Workspace, template: GroupTemplate, sample: SampleInfo): boolean {
  const loan = attempt(() => borrow(workspace, template, sample));
  // A group that cannot lend its gates is still a rival to the others.
  if (isFault(loan)) return true;
  const parameters = new Parameters(loan.drawing, sample);
  return template.populations
    .flatMap(({ rule }) => ('parameters' in rule ? rule.parameters : []))
    .every((name) => !isFault(attempt(() => parameters.resolve(name, () => {}))));
}

function groupTemplate(workspace: Workspace, sample: SampleInfo): GroupTemplate {
  const { templates, samples } = workspace;
  const merged = [...Map.groupBy(templates, (group) => JSON.stringify(rulesOf(group))).values()].map(
    (alike) => {
      const members = alike.flatMap((group) => group.members);
      return { ...alike[0], members: members.length > 0 ? members : samples };
    },
  );
  const fitting = merged.length > 1 ? merged.filter((template) => fits(workspace, template, sample)) : merged;
  if (fitting.length === 1) return fitting[0];
  const names = listed((fitting.length > 0 ? fitting : merged).map(({ name }) => name));
  throw new InputError(
    `it is not in the workspace, and fits ${fitting.length > 0 ? 'several' : 'none'} of its groups (${names}). ${WAY_OUT}`,
  );
}

function sharedTemplate({ samples }: Workspace): GroupTemplate {
  const trees = distinct(samples, ({ drawing }) => rulesOf(drawing));
  if (trees.length !== 1)
    throw new InputError(
      `it is not in the workspace, which has no group gates and no gates that all its samples share. ${WAY_OUT}`,
    );
  return { name: '', populations: trees[0].drawing.populations, members: samples };
}

/** Gates for a sample that the workspace does not list. */
export function templateGates(workspace: Workspace, sample: SampleInfo): WorkspaceGates {
  const hasGroups = workspace.templates.length > 0;
  const template = hasGroups ? groupTemplate(workspace, sample) : sharedTemplate(workspace);
  const { drawing, donor } = borrow(workspace, template, sample);
  const gates = buildGates(drawing, sample);
  const isAcquired = drawing.matrix?.isAcquired && gates.compensation !== 'none';
  const hasOwnMatrix = isAcquired && sample.spillover !== null;
  const origin = hasGroups ? `of the group ${quoted(template.name)}` : 'that its samples share';
  const axes = donor ? `, on the axes of ${donor.name}` : '';
  // With gains, the file's matrix had to be restated, and is no longer the file's.
  const isUnchanged = sample.channels.every(({ gain }) => gain === 1);
  return {
    ...gates,
    compensation: hasOwnMatrix && isUnchanged ? 'file' : gates.compensation,
    storedCounts: {},
    notes: [
      // A template lists no sample, so that is no news.
      ...(workspace.settings && workspace.templates.length === 1
        ? []
        : [`It is not in the workspace, and was given the gates ${origin}${axes}.`]),
      ...(isAcquired && !hasOwnMatrix
        ? ["It has no matrix, and was given the template's, which came from another file."]
        : []),
      ...gates.notes,
    ],
  };
}
