// How a fit says that it fell short. Solvers lie many calls below a method, so they record it here, and the one caller
// that knows the method and the user reports it. A fit never awaits, so one record at a time is enough.
import type { Warn } from '../errors.ts';
import { grouped } from '../words.ts';
import type { Method, MethodChoice } from './method.ts';

interface FitRecord {
  solves: number;
  unconverged: number;
  isLastConverged: boolean;
  fallbacks: Set<string>;
}

let current: FitRecord | null = null;

function newRecord(fallbacks = new Set<string>()): FitRecord {
  return { solves: 0, unconverged: 0, isLastConverged: true, fallbacks };
}

function recordedIn<T>(record: FitRecord | null, work: () => T): T {
  const outer = current;
  current = record;
  try {
    return work();
  } finally {
    current = outer;
  }
}

/** A solver calls this as it ends, with false if it ran out of steps. */
export function recordSolve(converged: boolean): void {
  if (!current) return;
  current.solves++;
  current.isLastConverged = converged;
  if (!converged) current.unconverged++;
}

/** `what` is a sentence that says what took the place of the method's own result, and why. */
export function recordFallback(what: string): void {
  current?.fallbacks.add(what);
}

/** Runs work that only guides a fit, such as cross-validation. It may stop early without a note. */
export function asTrial<T>(work: () => T): T {
  return recordedIn(null, work);
}

/** Runs solves of which each only starts the next, so that the last alone counts. */
export function inRounds<T>(work: () => T): T {
  const record = newRecord(current?.fallbacks);
  const result = recordedIn(record, work);
  recordSolve(record.isLastConverged);
  return result;
}

function unusedParameters({ method: { onlyWith = {} }, parameters, given }: MethodChoice<Method>): string[] {
  return given.flatMap((name) => {
    const [other, ...forms] = onlyWith[name] ?? [];
    const counts = other === undefined || forms.includes(parameters[other] as string);
    return counts ? [] : `${name} has no effect unless ${other} is ${forms.join(' or ')}.`;
  });
}

/** Runs a method's fit, and reports parameters without effect, solvers that did not converge, and fallbacks. */
export function withFitNotes<T>(choice: MethodChoice<Method>, warn: Warn | undefined, fit: () => T): T {
  const record = newRecord();
  const result = recordedIn(record, fit);
  const { solves, unconverged, fallbacks } = record;
  const share = solves > 1 ? ` in ${grouped(unconverged)} of its ${grouped(solves)} problems` : '';
  const notes = [...unusedParameters(choice), ...fallbacks];
  if (unconverged > 0) notes.push(`the fit did not converge${share}, and stands where it had got to.`);
  for (const note of notes) warn?.(`${choice.method.id}: ${note}`);
  return result;
}
