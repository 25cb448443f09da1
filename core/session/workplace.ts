import type { LiveGating } from '../gating/live-gating.ts';
import type { SampleCache } from './sample-cache.ts';
import type { Session } from './session.ts';

/** An open session, with what reads and gates its samples. */
export interface EngineContext {
  session: Session;
  samples: SampleCache;
  gating: LiveGating;
}
