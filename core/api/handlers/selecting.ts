import { markersInGroup } from '../../jobs/markers-in-group.ts';
import type { Handlers } from '../engine.ts';

export const selectingHandlers: Handlers<'whichMarkers'> = {
  whichMarkers: (engine, request) => engine.job((progress) => markersInGroup(engine.open, request, progress)),
};
