import { statSync } from 'node:fs';
import { inOrder } from '../session/document.ts';
import { placesOf } from '../session/files.ts';
import { realPathOf } from '../session/real-path.ts';
import type { FileRecord } from '../session/records.ts';
import type { Session } from '../session/session.ts';
import type { EngineContext } from './engine.ts';

type Content = Pick<FileRecord, 'hash' | 'dataset'>;

const contentOf = ({ hash, dataset }: Content): string => `${hash} ${dataset}`;

/** A file's record outlasts its sample. The trail tells a removal from an addition that was undone. */
function removedAmong(session: Session, absent: readonly FileRecord[]): FileRecord[] {
  if (absent.length === 0) return [];
  const removed = new Set<string>();
  for (const { kind, id, record } of session.changes('Undo: '))
    if (kind === 'samples' && !record) removed.add(id);
  return absent.filter(({ id }) => removed.has(id));
}

/** Looks up the files that a session has now, by place and by content, and those that it once had. */
export class KnownFiles {
  readonly #context: EngineContext;
  readonly #bySize: Map<number, FileRecord[]>;
  readonly #byPlace: Map<string, { file: FileRecord }[]>;
  readonly #byContent: Map<string, FileRecord[]>;
  readonly #absent: FileRecord[];
  #removed: Set<string> | undefined;

  constructor(context: EngineContext) {
    const { session } = context;
    const { samples, files } = session.document;
    const present = inOrder(samples).map(({ id }) => files[id]);
    const places = present.flatMap((file) =>
      [...new Set(placesOf(session.path, file).map(realPathOf))].map((place) => ({ place, file })),
    );
    this.#context = context;
    this.#bySize = Map.groupBy(present, ({ bytes }) => bytes);
    this.#byPlace = Map.groupBy(places, ({ place }) => place);
    this.#byContent = Map.groupBy(present, contentOf);
    this.#absent = Object.values(files).filter(({ id }) => !samples[id]);
  }

  /** The samples that are read from this path. */
  at(path: string): FileRecord[] {
    return (this.#byPlace.get(realPathOf(path)) ?? []).map(({ file }) => file);
  }

  /** The samples with this content, wherever their files lie. */
  copiesOf(content: Content): FileRecord[] {
    return this.#byContent.get(contentOf(content)) ?? [];
  }

  /** The samples that are read from this path, or else one for each data set that is read from a copy of the file. */
  async samplesIn(path: string): Promise<FileRecord[]> {
    const own = this.at(path);
    const likely = this.#bySize.get(statSync(path).size);
    if (own.length > 0 || !likely) return own;
    // A file that cannot be read is reported when it is read.
    const hash = await this.#context.samples.hashOf(path).catch(() => null);
    return [
      ...new Map(likely.filter((file) => file.hash === hash).map((file) => [file.dataset, file])).values(),
    ];
  }

  wasRemoved(content: Content): boolean {
    this.#removed ??= new Set(removedAmong(this.#context.session, this.#absent).map(contentOf));
    return this.#removed.has(contentOf(content));
  }
}
