import { type Place, type Store, StoreError } from './store.ts';

/** Stops an abandoned job from writing. */
export class Cutoff {
  readonly store: Store;
  readonly #writes: Promise<unknown>[] = [];
  #closed = false;

  constructor(store: Store) {
    const guard = (place: Place): Place => ({
      get: (key) => place.get(key),
      listAll: place.listAll?.bind(place),
      put: (key, bytes, condition) => this.#pass(() => place.put(key, bytes, condition)),
      remove: (key) => this.#pass(() => place.remove(key)),
    });
    this.store = { protected: guard(store.protected), reports: guard(store.reports) };
  }

  /** Resolves when the writes under way have ended. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.allSettled(this.#writes);
  }

  async #pass<T>(write: () => Promise<T>): Promise<T> {
    if (this.#closed) throw new StoreError('The job was given up');
    const written = write();
    this.#writes.push(written);
    return written;
  }
}
