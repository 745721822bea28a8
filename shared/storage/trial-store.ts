import { randomUUID } from 'node:crypto';
import type { Place, Store, StoredFile } from './store.ts';

/** A place that reads like `real`, and keeps what is written to it in memory. */
function trialPlace(real: Place): Place {
  const written = new Map<string, StoredFile | undefined>();
  const get: Place['get'] = async (key) => (written.has(key) ? written.get(key) : real.get(key));
  return {
    get,
    async put(key, bytes, condition) {
      if (condition && (await get(key))?.tag !== ('ifTag' in condition ? condition.ifTag : undefined)) return false;
      written.set(key, { bytes, tag: randomUUID() });
      return true;
    },
    remove: async (key) => void written.set(key, undefined),
    async listAll(folder) {
      const keys = new Set([...((await real.listAll?.(folder)) ?? []), ...written.keys()]);
      return [...keys].filter((key) => key.startsWith(folder) && (!written.has(key) || written.get(key)));
    },
  };
}

/** A store for trying a job out: it has the earlier releases of `real`, and leaves no trace there. */
export function trialStore(real: Store): Store {
  return { protected: trialPlace(real.protected), reports: trialPlace(real.reports) };
}
