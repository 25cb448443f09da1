// What models of every kind have in common.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { about, InputError } from '../../errors.ts';
import { validated } from '../../formats/validate.ts';
import { quoted } from '../../words.ts';

export const MODEL_FORMAT = 'sluice-model';
export const MODEL_VERSION = 1;

interface Header<Kind> {
  format: typeof MODEL_FORMAT;
  version: typeof MODEL_VERSION;
  kind: Kind;
}

export function headerOf<Kind extends string>(kind: Kind): Header<Kind> {
  return { format: MODEL_FORMAT, version: MODEL_VERSION, kind };
}

export function headerSchema<Kind extends string>(
  kind: Kind,
): { [Key in keyof Header<Kind>]: z.ZodLiteral<Header<Kind>[Key]> } {
  return { format: z.literal(MODEL_FORMAT), version: z.literal(MODEL_VERSION), kind: z.literal(kind) };
}

/** A model of events is stored without its kind, as it was released, since ids and signatures rest on its hash. */
export function storedForm(model: object): Record<string, unknown> {
  const { kind, ...untagged } = model as Record<string, unknown>;
  return kind === 'events' ? untagged : { ...model };
}

/** A model's id is a hash of its content, so it is the same in every session and file. */
export function modelId(model: object): string {
  return createHash('sha256')
    .update(JSON.stringify(storedForm(model)))
    .digest('hex')
    .slice(0, 16);
}

export function checkedPart<Part>(schema: z.ZodType<Part>, json: unknown): Part {
  return about('the model is damaged', () => validated(schema, json, { showPlace: true }));
}

/** The method that a saved model names. */
export function methodNamed<Entry extends { id: string }>(methods: readonly Entry[], id: string): Entry {
  const known = methods.find((method) => method.id === id);
  if (!known)
    throw new InputError(`it uses the method ${quoted(id)}, which this release lacks. Update Sluice.`);
  return known;
}
