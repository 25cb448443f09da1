import type { Command } from 'commander';
import { describeSample, readSample, type FileSample } from '../../core/index.ts';
import { addCommand, addReadingOptions, type ReadingFlags } from '../options.ts';
import { columns, counted, grouped, print, printJson, warn, withFlags } from '../terminal.ts';

function describe(sample: FileSample): string[] {
  const { name, version, dataset, datasets, events, channels, keywords, spillover } = sample;
  const { scales, secondsPerTick: tick } = describeSample(sample);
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

async function inspect(path: string, flags: ReadingFlags & { json?: boolean }): Promise<void> {
  const sample = await readSample(path, { ...flags, verbatim: true });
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
      warnings: warnings.map(withFlags),
    });
  } else {
    print(...describe(sample));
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
