import { outputsOf } from '../../core/cytometry/gates/kinds.ts';
import type { Document } from '../../core/session/document.ts';
import type { Version } from '../../core/session/records.ts';
import { focusOf } from '../state/focus.ts';
import { getState, setView } from '../state/store.ts';
import { showGate } from '../state/view.ts';

/** A learned gate that nobody has accepted or corrected. */
export interface Pending {
  version: Version;
  /** Its least confident population. */
  population: string;
  confidence: number;
  reasons: string[];
}

export function reasonsOf(version: Version | undefined): string[] {
  return version?.review?.accepted === false
    ? [...new Set(version.review.populations.flatMap(({ reasons }) => reasons))]
    : [];
}

const queues = new WeakMap<Document['versions'], Pending[]>();

/** The doubtful ones first, and the least confident first among each kind. */
export function queueOf({ versions, gates }: Document): Pending[] {
  if (!queues.has(versions)) {
    const pending = Object.values(versions).flatMap((version): Pending[] => {
      if (version.review?.accepted !== false) return [];
      const confidences = version.review.populations.map(({ confidence }) => confidence);
      const confidence = Math.min(...confidences);
      return [
        {
          version,
          confidence,
          reasons: reasonsOf(version),
          population: outputsOf(gates[version.gate])[confidences.indexOf(confidence)].id,
        },
      ];
    });
    queues.set(
      versions,
      pending.sort(
        (a, b) => Math.sign(b.reasons.length) - Math.sign(a.reasons.length) || a.confidence - b.confidence,
      ),
    );
  }
  return queues.get(versions)!;
}

export function showPending({ version, population }: Pending): void {
  setView({ sample: version.sample, grid: false });
  showGate(focusOf()!.nodes.get(population)!);
}

/** The place in the queue of the gate that is selected, or -1. */
export function placeInQueue(): number {
  const version = focusOf()?.selected?.version;
  return queueOf(getState().document).findIndex((pending) => pending.version === version);
}
