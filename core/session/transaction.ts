import { InputError } from '../errors.ts';
import { validated } from '../formats/validate.ts';
import type { Change, Document } from './document.ts';
import { type Kind, RECORD_SCHEMAS, type RecordOf } from './records.ts';

/** Gathers the changes of one edit. `document` shows them as they are made, and the original is untouched. */
export class Transaction {
  readonly document: Document;
  readonly #original: Document;
  readonly #changes = new Map<string, Change>();
  readonly #recent: Change[] = [];

  constructor(original: Document) {
    this.#original = original;
    this.document = Object.fromEntries(
      Object.entries(original).map(([kind, table]) => [kind, { ...table }]),
    ) as Document;
  }

  get<K extends Kind>(kind: K, id: string): RecordOf<K> {
    const record = this.document[kind][id];
    if (!record) throw new InputError(`that ${kind.slice(0, -1)} is no longer in the session.`);
    return record as RecordOf<K>;
  }

  /** A record that could not be read back is refused here, before it is saved. */
  put<K extends Kind>(kind: K, given: RecordOf<K>): void {
    const record = validated<RecordOf<Kind>>(RECORD_SCHEMAS[kind], given);
    Object.assign(this.document[kind], { [record.id]: record });
    this.#note({ kind, id: record.id, record });
  }

  update<K extends Kind>(kind: K, id: string, fields: Partial<RecordOf<K>>): void {
    this.put(kind, { ...this.get(kind, id), ...fields });
  }

  remove(kind: Kind, id: string): void {
    Reflect.deleteProperty(this.document[kind], id);
    this.#note({ kind, id, record: null });
  }

  #note(change: Change): void {
    this.#changes.set(change.kind + change.id, change);
    this.#recent.push(change);
  }

  nextOrder(kind: 'groups' | 'samples' | 'gates'): number {
    return Object.values<{ order: number }>(this.document[kind]).reduce(
      (next, { order }) => Math.max(next, order + 1),
      0,
    );
  }

  /** Those made since the last call. */
  takeRecent(): Change[] {
    return this.#recent.splice(0);
  }

  /** Those that make a difference. */
  changes(): Change[] {
    return [...this.#changes.values()].filter(
      ({ kind, id, record }) => JSON.stringify(record) !== JSON.stringify(this.#original[kind][id] ?? null),
    );
  }
}
