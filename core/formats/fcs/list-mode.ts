// Beckman Coulter's LMD files hold each sample twice: binned and compensated as FCS 2.0, then whole as FCS 3.0.
import type { Sample } from '../../cytometry/sample.ts';
import { REMEDIES } from '../../errors.ts';
import type { Dataset, Datasets } from './datasets.ts';
import { decimal } from './keywords.ts';

/** The FCS 2.0 copy, if the file is such a pair. */
export function binnedCopyOf(datasets: Datasets): Dataset | null {
  if (datasets.count !== 2) return null;
  const first = datasets.at(1);
  const second = datasets.at(2);
  const eventsOf = ({ keywords }: Dataset): number => decimal(keywords.get('$TOT'));
  const isPair = first.version === '2.0' && second.version !== '2.0' && eventsOf(first) === eventsOf(second);
  return isPair ? first : null;
}

/** "FL1 INT LOG", "FL1 Log" and "FL1-A" are all the integral of detector FL1. */
function signalOf(name: string): string {
  return name
    .toUpperCase()
    .replaceAll(/[ -](LOG|LIN|INT|A)\b/g, '')
    .replace(/ PEAK$/, '-H')
    .replace(/ TOF$/, '-W');
}

/** Marker names and sample details may exist only in the first copy. */
export function borrowMarkers(sample: Sample, { keywords }: Dataset): Sample {
  const markers = new Map<string, string>();
  for (let number = 1; keywords.has(`$P${number}N`); number++) {
    const name = keywords.get(`$P${number}N`)!;
    const label = keywords.get(`$P${number}S`);
    if (label && label !== name) markers.set(signalOf(name), label);
  }
  const details = [...keywords].filter(([name]) => !/^[$@]P\d|^\$(DFC|COMP|SPILL)/.test(name));
  const lacksMatrix =
    !sample.spillover && [...keywords].some(([name, value]) => name.startsWith('$DFC') && decimal(value) > 0);
  const note =
    `The uncompensated FCS 3.0 copy in this list-mode file was used. ${REMEDIES.firstDataset}.` +
    (lacksMatrix ? " The instrument's compensation is in that one only." : '');
  return {
    ...sample,
    channels: sample.channels.map((channel) => ({
      ...channel,
      label: markers.get(signalOf(channel.name)) ?? channel.label,
    })),
    keywords: new Map([...details, ...sample.keywords]),
    warnings: [...sample.warnings, note],
  };
}
