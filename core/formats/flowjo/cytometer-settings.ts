// A template (.wspt) has no samples to hold axes and compensation, so FlowJo keeps them with its cytometers.
import type { SampleInfo } from '../../cytometry/sample.ts';
import { InputError } from '../../errors.ts';
import { folded, listed, quoted } from '../../words.ts';
import { attributeOf, childrenOf, type Element, itemsOf } from '../xml.ts';
import { isFault } from './fault.ts';
import { channelNamed } from './fit-matrix.ts';
import { bestOf } from './identity.ts';
import { type Axes, readAxes } from './read-axes.ts';
import { matrixOf, type WorkspaceMatrix } from './read-matrix.ts';

interface ListedMatrix extends WorkspaceMatrix {
  id: string | undefined;
  name: string;
}

export interface CytometerSettings {
  matrices: ListedMatrix[];
  /** The axes that one cytometer has under one matrix. `cytometer` is its $CYT. */
  stores: { cytometer: string; matrix: string | undefined; axes: Axes }[];
}

export function readCytometerSettings(root: Element): CytometerSettings {
  return {
    matrices: itemsOf(root, 'Matrices', 'spilloverMatrix').map((element) => ({
      ...matrixOf(element),
      id: attributeOf(element, 'id'),
      name: attributeOf(element, 'name') ?? 'Unnamed',
    })),
    stores: itemsOf(root, 'Cytometers', 'Cytometer').flatMap((cytometer) =>
      itemsOf(cytometer, 'TransformStore', 'MatrixID').map((store) => ({
        cytometer: attributeOf(cytometer, 'cyt') ?? '',
        matrix: attributeOf(store, 'matrixId'),
        axes: readAxes(childrenOf(store, 'Transforms')[0]),
      })),
    ),
  };
}

/** Among the matrices that the sample has the detectors for, one that has axes is one that was in use. */
function matrixFor({ matrices, stores }: CytometerSettings, sample: SampleInfo): ListedMatrix | null {
  const candidates = bestOf(matrices, ({ id, spillover }) => {
    const fits = isFault(spillover) || spillover.detectors.every((name) => channelNamed(sample, name));
    return 1 + 2 * Number(fits) + Number(stores.some(({ matrix }) => matrix === id));
  });
  const versions = new Set(
    candidates.map(({ isAcquired, spillover }) =>
      isAcquired && sample.spillover ? 'file' : JSON.stringify(spillover),
    ),
  );
  if (versions.size > 1) {
    const names = listed(candidates.map(({ name }) => quoted(name)));
    throw new InputError(
      `the template has several matrices (${names}), and does not say which is this sample's. Add the sample to it in FlowJo, and save it as a workspace.`,
    );
  }
  return candidates.at(0) ?? null;
}

/** The matrix and axes that a template has for a sample. */
export function settingsFor(
  settings: CytometerSettings,
  sample: SampleInfo,
): { axes: Axes; matrix: WorkspaceMatrix | null } {
  const matrix = matrixFor(settings, sample);
  const instrument = folded(sample.keywords.get('$CYT') ?? '');
  const rankOf = (store: CytometerSettings['stores'][number]): number =>
    2 * Number(store.matrix === matrix?.id) + Number(folded(store.cytometer) === instrument);
  // Where several stores describe an axis, the last one counts.
  const stores = settings.stores.toSorted((a, b) => rankOf(a) - rankOf(b));
  const axes = stores.flatMap((store) => [...store.axes]);
  // A store may list only the detectors, whose axes then serve for their compensated values too.
  const implied = matrix
    ? axes.map(([name, axis]) => [matrix.prefix + name + matrix.suffix, axis] as const)
    : [];
  return { matrix, axes: new Map([...implied, ...axes]) };
}
