// A table with a row for each sample. Only the events enter it: no name, date or order of files does.
import { mode } from 'd3-array';
import { tubeFailure } from '../../cytometry/failed-tube.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError, naming, type Warn } from '../../errors.ts';
import { intensityAt, isCompensated } from '../../gating/features.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { counted, listed } from '../../words.ts';
import { channelTitles, frameOf, probeOf, type Frame, type FrameOptions } from './frame.ts';
import { profileByClusters, profileByGates, type CohortPopulation, type Measured } from './profile.ts';

const FEW_EVENTS = 200;

export interface SampleReader {
  name: string;
  path: string;
  /** It is called twice, and its events are not kept. Either every member has gates, or none. */
  read(warn: Warn): GatedSample | { sample: Sample };
}

export interface DescribeOptions extends FrameOptions {
  warn?: Warn;
  report?(stage: string, done: number, total: number): void;
}

export interface CohortFeature {
  /** "T cells: CD4", or "T cells: frequency". */
  name: string;
  /** Its place among the table's populations. */
  population: number;
  /** Its place among the table's channels. Null for a frequency. */
  channel: number | null;
  marker: string | null;
}

export interface DescribedSample {
  /** Its place among the members. */
  member: number;
  name: string;
  fingerprint: string;
  /**
   * For each feature: the arcsine of the root of a share of the parent, which evens out the noise of counting, or a
   * median in units of the cohort's spread. NaN where the sample has too few events to say.
   */
  values: number[];
  cautions: string[];
}

export interface CohortTable extends Frame {
  populations: CohortPopulation[];
  features: CohortFeature[];
  /** In the order of the members. */
  samples: DescribedSample[];
  /** The members that have no row. Each message names its member. */
  failures: { member: number; message: string }[];
  /** Those among them whose tube failed. */
  failedTubes: { name: string; caution: string }[];
}

/** In percent of parent, or in the units of a plot's labels. */
export function shownValue({ channels }: Frame, { channel }: CohortFeature, value: number): number {
  return channel === null ? 100 * Math.sin(value) ** 2 : intensityAt(channels[channel], value);
}

/** A gate that a sample was never given says nothing of its cells, unlike one that is empty. */
function sharedPopulations(profiles: readonly Map<string, Measured>[], warn: Warn): CohortPopulation[] {
  const paths = [...new Set(profiles.flatMap((profile) => [...profile.keys()]))];
  const partial = paths.filter((path) => profiles.some((profile) => !profile.has(path)));
  if (partial.length > 0)
    warn(`Some samples have no gate for ${listed(partial, 5)}, so no sample's was used.`);
  return [...profiles[0].values()]
    .filter(({ path }) => !partial.includes(path))
    .map(({ id, name, path }) => ({ id, name, path }));
}

function featuresOf(populations: readonly CohortPopulation[], frame: Frame): CohortFeature[] {
  const markers = channelTitles(frame);
  return populations.flatMap(({ id, name, path }, population) => [
    ...(id === null ? [] : [{ name: `${path}: frequency`, population, channel: null, marker: null }]),
    ...markers.map((marker, channel) => ({
      name: `${path || name}: ${marker}`,
      population,
      channel,
      marker,
    })),
  ]);
}

/** Reads one sample at a time. One that cannot be described stops no other. */
export function describeCohort(members: readonly SampleReader[], options: DescribeOptions = {}): CohortTable {
  const { matching = 'markers', warn = () => {}, report } = options;
  const failures: CohortTable['failures'] = [];
  const failedTubes: CohortTable['failedTubes'] = [];
  function each<From extends { member: number }, To>(
    stage: string,
    items: readonly From[],
    work: (member: SampleReader, item: From) => To,
  ): (From & To)[] {
    const done = items.flatMap((item, index) => {
      report?.(stage, index, items.length);
      try {
        return [{ ...item, ...work(members[item.member], item) }];
      } catch (error) {
        const named = naming(members[item.member].name, error);
        if (!(named instanceof InputError)) throw named;
        failures.push({ member: item.member, message: named.message });
        return [];
      }
    });
    if (done.length === 0)
      throw new InputError(`no sample could be read. ${failures[0]?.message ?? ''}`.trim());
    return done;
  }

  const places = members.map((_, member) => ({ member }));
  const probes = each('Reading', places, ({ name, read }) => {
    const given = read(() => {});
    const failure = tubeFailure(given.sample);
    if (failure) {
      failedTubes.push({ name, caution: failure.message });
      throw new InputError(`it gets no class or score. ${failure.message}`);
    }
    const hasMatrix = given.sample.channels.some((channel) => isCompensated(given.sample, channel.name));
    return { ...probeOf(given.sample, members.length), isGated: 'membership' in given, hasMatrix };
  });
  const frame = frameOf(probes, probes[0].isGated, options);
  const mostHaveMatrix = mode(probes, ({ hasMatrix }) => Number(hasMatrix)) === 1;

  const described = each('Describing', probes, ({ name, read }, { hasMatrix }) => {
    const note: Warn = (message) => warn(`${name}: ${message}`);
    const given = read(note);
    const measured =
      'membership' in given
        ? profileByGates(given, frame, matching, note)
        : profileByClusters(given.sample, frame, matching, note);
    const cautions = [
      ...(given.sample.events < FEW_EVENTS ? [`it has only ${counted(given.sample.events, 'event')}`] : []),
      ...(hasMatrix === mostHaveMatrix ? [] : [`it is ${hasMatrix ? '' : 'not '}compensated, unlike most`]),
    ];
    return { name, cautions, profile: new Map(measured.map((own) => [own.path, own])) };
  });
  const populations = sharedPopulations(
    described.map(({ profile }) => profile),
    warn,
  );
  const hasShare = ({ path }: CohortPopulation): boolean =>
    described.some(({ profile }) => profile.get(path)!.share >= 0);
  const features = featuresOf(populations, frame).filter(
    ({ population, channel }) => channel !== null || hasShare(populations[population]),
  );
  const samples = described.map(({ member, name, fingerprint, cautions, profile }) => {
    const values = features.map(({ population, channel }) => {
      const { share, levels } = profile.get(populations[population].path)!;
      return channel === null ? Math.asin(Math.sqrt(share)) : levels[channel];
    });
    return { member, name, fingerprint, values, cautions };
  });
  return { ...frame, populations, features, samples, failures, failedTubes };
}
