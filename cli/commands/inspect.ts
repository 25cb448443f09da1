import type { Command } from 'commander';
import { channelRole } from '../../core/cytometry/channel-role.ts';
import { defaultScales } from '../../core/cytometry/scales/default-scale.ts';
import { secondsPerTick } from '../../core/formats/fcs/read.ts';
import { stemOf } from '../../core/formats/find-samples.ts';
import { type LoadedSample, readSample } from '../../core/formats/load-sample.ts';
import { counted, grouped } from '../../core/words.ts';
import { addCommand, addReadingOptions, loadOptionsOf, type ReadingFlags } from '../options.ts';
import { columns, print, printJson, warn } from '../terminal.ts';

function describe(sample: LoadedSample, dataset: number): string[] {
  const { name, version, datasets, events, channels, keywords, spillover } = sample;
  const scales = defaultScales([sample]);
  const tick = channels.some((channel) => channelRole(channel) === 'time') ? secondsPerTick(keywords) : null;
  const facts = [
    ['Sample', name],
    ['Format', version ? `FCS ${version}, data set ${dataset} of ${datasets}` : 'table of events'],
    ['Instrument', keywords.get('$CYT')],
    ['Date', keywords.get('$DATE')],
    ['Events', grouped(events)],
    ['Spillover', spillover ? counted(spillover.detectors.length, 'detector') : 'none'],
    ['Time', tick && `${tick} seconds a tick`],
  ].filter((fact): fact is string[] => Boolean(fact[1]));
  const rows = channels.map((channel, index) => [
    channel.name,
    channel.label ?? '',
    scales[index].scale.kind,
    String(channel.range),
  ]);
  const notes = scales.flatMap(({ note }) => note ?? []);
  return [
    ...columns(facts),
    '',
    ...columns([['Channel', 'Marker', 'Scale', 'Range'], ...rows], 3),
    ...(notes.length > 0 ? ['', ...notes] : []),
  ];
}

function inspect(path: string, flags: ReadingFlags & { json?: boolean }): void {
  const sample = readSample({ path, name: stemOf(path) }, loadOptionsOf(flags));
  const { version, datasets, events, spillover, warnings } = sample;
  if (flags.json) {
    const channels = sample.channels.map(({ name, label, range }) => ({ name, label, range }));
    printJson({
      version,
      datasets,
      events,
      channels,
      keywords: Object.fromEntries(sample.keywords),
      spillover,
      warnings,
    });
  } else {
    print(...describe(sample, flags.dataset ?? 1));
    warnings.forEach((warning) => warn(warning));
  }
}

export function addInspect(program: Command): void {
  const command = addCommand(
    program,
    'inspect <FILE>',
    'Show what a file holds, and what had to be repaired',
    'inspect tube1.fcs --json',
  );
  addReadingOptions(command.option('--json', 'print JSON, with every keyword')).action(inspect);
}
