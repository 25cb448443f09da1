import { type Channel, channelTitle, findChannel, missingChannel } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { folded } from '../../words.ts';

/** Whether a model's channels are found in a sample by their markers, or by their detectors whatever the marker. */
export type Matching = 'markers' | 'detectors';

/** "CD4", "cd-4" and "CD4 FITC" are one marker. "CD4" and "CD45" are not. */
function sameMarker(a: string, b: string): boolean {
  const [first, second] = [a, b].map((label) =>
    folded(label)
      .replace(/\b(cd|hla|ig)[ _-]/, '$1')
      .split(/[^\p{L}\p{N}]+/u)
      .filter(Boolean),
  );
  const within = (part: string[], whole: string[]): boolean =>
    part.length > 0 && part.every((word) => whole.includes(word));
  return folded(a) === folded(b) || within(first, second) || within(second, first);
}

/** The name, in this sample, of the channel on which the references had `marker` in `detector`. */
export function matchChannel(
  channels: readonly Pick<Channel, 'name' | 'label'>[],
  detector: string,
  marker: string | null,
  matching: Matching,
  warn: Warn,
): string {
  if (marker === null || folded(marker) === folded(detector)) return detector;
  const title = channelTitle({ name: detector, label: marker });
  const inPlace: Pick<Channel, 'name' | 'label'> | undefined = channels[findChannel(channels, detector)];
  if (inPlace && (matching === 'detectors' || (inPlace.label !== null && sameMarker(inPlace.label, marker))))
    return inPlace.name;

  // An event table is headed by markers, and another instrument has other detectors.
  const carriers =
    matching === 'markers' ? channels.filter(({ name, label }) => sameMarker(label ?? name, marker)) : [];
  if (carriers.length === 1) {
    warn(`${marker} was read from ${carriers[0].name}, where the references had it in ${detector}.`);
    return carriers[0].name;
  }
  if (!inPlace) throw missingChannel(channels, title);
  if (inPlace.label === null || folded(inPlace.label) === folded(inPlace.name)) return inPlace.name;
  throw new InputError(
    `the sample has no channel ${title}: its ${inPlace.name} holds ${inPlace.label}. If that is the same stain, use --match-detectors.`,
  );
}
