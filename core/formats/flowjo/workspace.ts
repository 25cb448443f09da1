import { about, InputError } from '../../errors.ts';
import { quoted } from '../../words.ts';
import { latin1 } from '../byte-source.ts';
import { decimal } from '../fcs/keywords.ts';
import { attributeOf, childrenOf, type Element, itemsOf, requiredChild } from '../xml.ts';
import { buildGates, type WorkspaceGates } from './build-gates.ts';
import { type CytometerSettings, readCytometerSettings } from './cytometer-settings.ts';
import { type Identity, identityOf, pathOfUri } from './identity.ts';
import type { Drawing } from './parameters.ts';
import { readAxes } from './read-axes.ts';
import { readMatrix } from './read-matrix.ts';
import { countOf, type DrawnPopulation, readPopulations } from './read-populations.ts';

/** Its gates are those that the workspace alone implies. To apply them to a file, use `gatesFor`. */
export interface WorkspaceSample extends WorkspaceGates {
  name: string;
  id: string | undefined;
  /** Where FlowJo last saw the file. */
  storedPath: string;
  identity: Identity;
  drawing: Drawing;
}

/** A group's gates. Axes and compensation are kept with its members. */
export interface GroupTemplate {
  name: string;
  populations: DrawnPopulation[];
  members: WorkspaceSample[];
}

export interface Workspace {
  samples: WorkspaceSample[];
  templates: GroupTemplate[];
  /** Only a template has these, in place of samples. */
  settings?: CytometerSettings;
  notes: string[];
}

function sampleOf(element: Element): WorkspaceSample {
  const node = requiredChild(element, 'SampleNode');
  const [dataSet] = childrenOf(element, 'DataSet');
  const keywords = new Map(
    itemsOf(element, 'Keywords', 'Keyword').map((keyword) => [
      (attributeOf(keyword, 'name') ?? '').toUpperCase(),
      attributeOf(keyword, 'value') ?? '',
    ]),
  );
  const storedPath = pathOfUri(attributeOf(dataSet, 'uri') ?? '');
  const name = attributeOf(node, 'name') || storedPath.split('/').at(-1) || 'Unnamed';
  const timeStep = decimal(keywords.get('$TIMESTEP'));
  return about(`sample ${quoted(name)}`, () => {
    const drawing: Drawing = {
      populations: readPopulations(node),
      axes: readAxes(childrenOf(element, 'Transformations')[0]),
      matrix: readMatrix(element),
      timeStep: timeStep > 0 && timeStep < Infinity ? timeStep : null,
    };
    return {
      ...buildGates(drawing, null),
      name,
      id: attributeOf(node, 'sampleID') ?? attributeOf(dataSet, 'sampleID'),
      storedPath,
      identity: identityOf(storedPath, keywords, Number(keywords.get('$TOT')) || countOf(node) || null, name),
      drawing,
    };
  });
}

function templateOf(node: Element, samples: WorkspaceSample[]): GroupTemplate {
  const references = itemsOf(childrenOf(node, 'Group')[0], 'SampleRefs', 'SampleRef');
  const ids = new Set(references.map((reference) => attributeOf(reference, 'sampleID')));
  return {
    name: attributeOf(node, 'name') ?? 'Unnamed',
    populations: readPopulations(node),
    members: samples.filter(({ id }) => ids.has(id)),
  };
}

export const OLD_FLOWJO = 'it is from a FlowJo before version 10. Open it in FlowJo 10, and save it again.';

/** The workspaces and templates of FlowJo 9 and earlier for the Mac, which are not XML. */
export function isBinaryWorkspace(path: string, bytes: Uint8Array): boolean {
  const start = latin1(bytes.subarray(0, 16));
  return start.startsWith('FlowJo') || (/\.jot?$/i.test(path) && !start.includes('<'));
}

/** Earlier versions share the root element, but keep their gates in other forms and units. */
function requireFlowJo10(root: Element): void {
  const release = Number.parseInt(attributeOf(root, 'flowJoVersion') ?? '');
  const format = Number.parseFloat(attributeOf(root, 'version') ?? '');
  if (Number.isNaN(release) ? format < 20 : release < 10) throw new InputError(OLD_FLOWJO);
  if (root.localName !== 'Workspace' || childrenOf(root, 'SampleList').length === 0)
    throw new InputError(
      'it is no FlowJo 10 workspace: it has no list of samples. Open it in FlowJo 10, and save it again.',
    );
}

export function readWorkspace(root: Element): Workspace {
  requireFlowJo10(root);
  const samples = itemsOf(root, 'SampleList', 'Sample').map(sampleOf);
  const templates = itemsOf(root, 'Groups', 'GroupNode')
    .map((node) => templateOf(node, samples))
    .filter(({ populations }) => populations.length > 0);
  const hasStatistics = root.getElementsByTagName('Statistic').length > 0;
  const notes = hasStatistics ? ["FlowJo's statistics were not imported, apart from its counts."] : [];
  return {
    samples,
    templates,
    notes,
    ...(samples.length === 0 && { settings: readCytometerSettings(root) }),
  };
}
