import { existsSync, realpathSync } from 'node:fs';
import { withNamedMatrix } from '../../cytometry/gates/named-matrix.ts';
import { parseStatistic } from '../../cytometry/statistics.ts';
import { subsetOf, withValues } from '../../cytometry/values.ts';
import { InputError } from '../../errors.ts';
import { deidentified } from '../../formats/fcs/deidentify.ts';
import { encodeFcs, fcsNotes } from '../../formats/fcs/write.ts';
import { formatGatingML } from '../../formats/gating-ml/write.ts';
import { formatMatrix } from '../../formats/tables/matrix.ts';
import { writeSheet } from '../../formats/tables/sheet.ts';
import { writeWhole } from '../../formats/write-file.ts';
import { tabulateGroup } from '../../jobs/tabulate-group.ts';
import { compensationFor, treeFor } from '../../session/document.ts';
import { placesOf } from '../../session/files.ts';
import type { EngineContext } from '../../session/workplace.ts';
import type { Handlers } from '../engine.ts';

/** `path`, if it has one of the extensions and is no sample of the session. */
export function target({ session }: EngineContext, path: string, ...extensions: string[]): string {
  if (!extensions.some((extension) => path.toLowerCase().endsWith(extension)))
    throw new InputError(`${path}: the name must end in ${extensions.join(' or ')}.`);
  const inputs = existsSync(path)
    ? Object.values(session.document.files).flatMap((file) => placesOf(session.path, file))
    : [];
  if (inputs.some((input) => realpathSync(input) === realpathSync(path)))
    throw new InputError(
      `${path}: it is a sample of this session, and Sluice changes none. Choose another name.`,
    );
  return path;
}

export const exportingHandlers: Handlers<`export${'Statistics' | 'Population' | 'Gates' | 'Matrix'}`> = {
  exportStatistics: (engine, { group, statistics, path }) =>
    engine.job(async (progress) => {
      const { open } = engine;
      target(open, path, '.csv', '.xlsx');
      const { table, notes } = await tabulateGroup(
        open.session,
        open.samples,
        group,
        statistics.map(parseStatistic),
        progress,
      );
      if (notes.length > 0)
        throw new InputError(
          `nothing was written, since the table would lack samples. ${notes.slice(0, 3).join(' ')}`,
        );
      await writeSheet(path, table);
    }),

  exportPopulation({ open }, { sample, population, values, deidentify, path }) {
    const view = open.gating.view(sample);
    const events = withValues(subsetOf(view.sample, view.eventsOf(population)), values, { narrow: true });
    writeWhole(target(open, path, '.fcs'), encodeFcs(deidentify ? deidentified(events) : events));
    return { notes: fcsNotes(events) };
  },

  exportGates({ open }, { sample, path }) {
    const { channels } = open.samples.get(sample);
    const { document } = open.session;
    writeWhole(
      target(open, path, '.xml'),
      formatGatingML(withNamedMatrix(treeFor(document, sample), compensationFor(document, sample), channels)),
    );
  },

  exportMatrix({ open }, { sample, path }) {
    const { spillover, name } = open.samples.get(sample);
    if (!spillover) throw new InputError(`${name} has no matrix.`);
    writeWhole(target(open, path, '.csv'), formatMatrix(spillover));
  },
};
