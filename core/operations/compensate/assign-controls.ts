import { greatest, range } from 'd3-array';
import { detectorStem } from '../../cytometry/channel-role.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { folded } from '../../words.ts';
import { cleanUp } from './clean-up.ts';
import { panelOf } from './panel.ts';
import { stainProfiles } from './stain-profile.ts';

/** A name decides among the detectors that see at least a fifth of the dye's strongest signal. */
const NAME_WEIGHT = 5;
const FAINT = 1e-6;
/** What follows "PE" or "APC" in the name of a tandem, which is another dye. */
const TANDEM = '(?! ?(cy|cf|h ?7|r ?7|tr\\b|tx|texas|dazzle|fire|vio|ef|af|alexa))';

const wordsOf = (name: string): string[] => folded(name).match(/\p{L}+|\d+/gu) ?? [];

/** Whether a file name or a cell of a table says that there is no stain. */
export function saysUnstained(name: string): boolean {
  return /\b(un ?stain(ed)?|un ?label+ed|no stain|blank)\b/.test(wordsOf(name).join(' '));
}

/** The detector that a file name mentions, or -1. The longest mention wins: APC-Cy7 over APC. */
function namedDetector(fileName: string, detectors: readonly string[]): number {
  const text = wordsOf(fileName).join(' ');
  const spellings = detectors.map((detector) => wordsOf(detectorStem(detector)));
  const mentioned = range(detectors.length).filter(
    (index) =>
      spellings[index].length > 0 &&
      new RegExp(`(^| )${spellings[index].join(' ?')}(?= |$)${TANDEM}`).test(text),
  );
  return greatest(mentioned, (index) => spellings[index].join('').length) ?? -1;
}

/** Gives each control its best free detector, starting with the control that has most to lose by a second choice. */
function allot(scores: (number[] | null)[], detectors: number): (number | null)[] {
  const allotted = scores.map((): number | null => null);
  const waiting = new Set(range(scores.length).filter((control) => scores[control]));
  const free = new Set(range(detectors));
  while (waiting.size > 0 && free.size > 0) {
    const claims = [...waiting].map((control) => {
      const own = scores[control]!;
      const [first, second = first] = [...free].sort((a, b) => own[b] - own[a]);
      return { control, detector: first, loss: own[first] / own[second] };
    });
    const { control, detector } = greatest(claims, ({ loss }) => loss)!;
    allotted[control] = detector;
    waiting.delete(control);
    free.delete(detector);
  }
  return allotted;
}

/** Each control's detector, or null for an unstained one. No two controls get the same detector. */
export function guessDetectors(controls: readonly Sample[]): (string | null)[] {
  if (controls.length === 0) return [];
  const panel = panelOf(controls);
  const { detectors } = panel;
  const profiles = stainProfiles(controls.map((sample) => cleanUp(sample, panel)));
  const scores = controls.map(({ name }, control) => {
    if (saysUnstained(name)) return null;
    const named = namedDetector(name, detectors);
    // A stain that failed keeps the detector in its name, so that the failure is reported.
    const profile =
      profiles[control] ?? (named < 0 ? null : detectors.map((_, index) => Number(index === named)));
    if (!profile) return null;
    const floor = FAINT * Math.max(...profile);
    return profile.map((signal, index) => Math.max(signal, floor) * (index === named ? NAME_WEIGHT : 1));
  });
  return allot(scores, detectors.length).map((index) => (index === null ? null : detectors[index]));
}
