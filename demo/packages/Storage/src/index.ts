/** Records by id. They are kept in the browser tab's storage, so they outlive an unload of their package and a reload. */
export class Collection<T extends { id: number }> {
  readonly #key: string;
  readonly #records: Map<number, T>;
  readonly #listeners = new Set<() => void>();

  /** It holds `initial` until something is saved under `key`. */
  constructor(key: string, initial: T[]) {
    const records = (JSON.parse(sessionStorage.getItem(key) ?? 'null') as T[] | null) ?? initial;
    this.#key = key;
    this.#records = new Map(records.map((record) => [record.id, record]));
  }

  get all(): T[] {
    return [...this.#records.values()];
  }

  get(id: number): T | undefined {
    return this.#records.get(id);
  }

  /** Replaces the record with that id, or adds one that has none. */
  save(record: Omit<T, 'id'> & { id?: number }): void {
    const id = record.id ?? Math.max(0, ...this.#records.keys()) + 1;
    this.#records.set(id, { ...record, id } as T);
    sessionStorage.setItem(this.#key, JSON.stringify(this.all));
    for (const listener of this.#listeners) listener();
  }

  /** Calls `listener` now and after each change. Returns a function that stops it. */
  watch(listener: () => void): () => void {
    this.#listeners.add(listener);
    listener();
    return () => this.#listeners.delete(listener);
  }
}
