import { readFileSync } from 'node:fs';

// Shared servers often limit a process's address space with `ulimit -v`. WebAssembly reserves far more of it than it uses.

/** In GB: what Node itself reserves, and what each solver thread does for HiGHS's heap. */
const RESERVED = { node: 1.8, worker: 2.3 };

/** The limit in GB, if there is one and the system tells it. */
export function addressLimit(): number | undefined {
  try {
    const [, bytes] = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8')) ?? [];
    return bytes === undefined ? undefined : Number(bytes) / 2 ** 30;
  } catch {
    return undefined;
  }
}

export function workersThatFit(): number {
  return Math.max(1, Math.floor(((addressLimit() ?? Infinity) - RESERVED.node) / RESERVED.worker));
}
