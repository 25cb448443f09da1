import { markerKey, stainOf } from '../cytometry/marker-names.ts';
import { channelTitle, findChannel, missingChannel, type Channel } from '../cytometry/sample.ts';
import { InputError, REMEDIES, type Warn } from '../errors.ts';
import { folded } from '../words.ts';

/** Whether a model's channels are found in a sample by their markers, or by their detectors whatever the marker. */
export type Matching = 'markers' | 'detectors';

/** "CD4", "cd-4" and "CD4 FITC" are one marker. "CD45" and "CD45 RA" are not. */
const sameMarker = (a: string, b: string): boolean => markerKey(a) === markerKey(b);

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
  const { label, name } = inPlace;
  if (label === null || folded(label) === folded(name) || stainOf(label).marker === '') return name;
  throw new InputError(
    `the sample has no channel ${title}: its ${name} holds ${label}. If that is the same stain, ${REMEDIES.matchDetectors}.`,
  );
}
