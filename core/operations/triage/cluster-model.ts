// The cohort's clusters as a model, by which a plot can colour their events.
import type { Compensation } from '../../cytometry/compensation.ts';
import { NEAREST_CENTRE, type EventModel } from '../../gating/models/events/model.ts';
import { headerOf } from '../../gating/models/format.ts';
import type { Surface } from '../../learn/method.ts';
import { dot } from '../../math/vector.ts';
import type { Frame } from './frame.ts';

export function clusterModelOf({ channels, centres }: Frame, compensation: Compensation): EventModel {
  // The nearest centre has the highest `c·x - |c|² / 2`.
  const learned: Surface = {
    scales: channels.map(() => 0),
    centres: [],
    weights: centres.map((centre) => [-dot(centre, centre) / 2, ...centre]),
  };
  return {
    ...headerOf('events'),
    method: NEAREST_CENTRE,
    parameters: {},
    references: [],
    compensation,
    matrices: {},
    features: channels,
    classes: centres.length,
    populations: [],
    learned,
  };
}
