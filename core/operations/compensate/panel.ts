import { channelsInRole } from '../../cytometry/channel-role.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError } from '../../errors.ts';
import { folded, listed } from '../../words.ts';

export interface Panel {
  detectors: string[];
  /** Those that every control has. */
  scatter: string[];
}

const lacking = (names: string[], others: string[]): string[] =>
  names.filter((name) => !others.some((other) => folded(other) === folded(name)));

/** The channels of a set of controls, which must be uncompensated and from one panel. */
export function panelOf(samples: readonly Sample[]): Panel {
  const [first] = samples;
  const detectors = channelsInRole(first.channels, 'marker');
  let scatter = channelsInRole(first.channels, 'scatter');
  for (const sample of samples) {
    if (sample.compensated) {
      throw new InputError(
        `${sample.name}: it is already compensated, so its spillover is gone. Use the file that the instrument wrote.`,
      );
    }
    const own = channelsInRole(sample.channels, 'marker');
    const unshared = [...lacking(detectors, own), ...lacking(own, detectors)];
    if (unshared.length > 0) {
      throw new InputError(
        `${first.name} and ${sample.name} are from different panels: only one has ${listed(unshared)}. Use controls that were recorded with the same detectors.`,
      );
    }
    scatter = lacking(scatter, lacking(scatter, channelsInRole(sample.channels, 'scatter')));
  }
  if (detectors.length === 0) throw new InputError('the controls have no fluorescence detector.');
  return { detectors, scatter };
}

function voltageOf({ channels, keywords }: Sample, detector: string): number {
  const index = channels.findIndex(({ name }) => folded(name) === folded(detector));
  return Number.parseFloat(keywords.get(`$P${index + 1}V`) ?? '');
}

/** Spillover is a ratio of two detectors' signals, so it holds for one set of voltages only. */
export function voltageNotes(samples: readonly Sample[], detectors: readonly string[]): string[] {
  return detectors.flatMap((detector) => {
    const stated = samples.filter((sample) => !Number.isNaN(voltageOf(sample, detector)));
    const groups = Map.groupBy(stated, (sample) => voltageOf(sample, detector));
    if (groups.size < 2) return [];
    const settings = [...groups].map(
      ([voltage, group]) =>
        `${voltage} in ${listed(
          group.map(({ name }) => name),
          3,
        )}`,
    );
    return `The voltage of ${detector} differs between the controls (${settings.join('; ')}). Its spillover values are not valid until all are recorded at the samples' voltage.`;
  });
}
