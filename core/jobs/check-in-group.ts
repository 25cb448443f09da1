import { evenlySpaced } from '../math/random.ts';
import type { GateCheck } from '../operations/check/check.ts';
import { samplesOf } from '../session/document.ts';
import type { EngineContext } from '../session/workplace.ts';
import { referencesOf } from './auto-gate.ts';
import { inWorker } from './in-worker.ts';
import type { Progress } from './progress.ts';

const SHOWN_EVENTS = 5000;

export interface ShownCheck extends Omit<GateCheck, 'reference' | 'intruders' | 'missed'> {
  sample: string;
  /** The number of each kind, and the events to draw. */
  intruders: { count: number; events: number[] };
  missed: ShownCheck['intruders'];
}

function shown(events: Uint32Array): ShownCheck['intruders'] {
  return {
    count: events.length,
    events: Array.from(evenlySpaced(events.length, SHOWN_EVENTS), (place) => events[place]),
  };
}

export async function checkInGroup(
  context: EngineContext,
  group: string,
  progress: Progress,
): Promise<ShownCheck[]> {
  const ids = samplesOf(context.session.document, group).flatMap(({ id, reference }) =>
    reference ? [id] : [],
  );
  const references = referencesOf(context, group);
  progress.report('Checking the references', 0, 0);
  return (await inWorker('checkReferences', references, progress)).map(
    ({ reference, intruders, missed, ...rest }) => ({
      ...rest,
      sample: ids[reference],
      intruders: shown(intruders),
      missed: shown(missed),
    }),
  );
}
