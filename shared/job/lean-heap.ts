import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

/** With less room than this for young objects, collecting them takes a quarter of the time that a large file is read in. */
const YOUNG_BYTES = 16 * 2 ** 20;
const WATCH_MS = 50;

/**
 * Left alone, V8 lets garbage grow to several times what is in use, which on a large table is most of the job's memory.
 * These flags affect the whole process, so only a program's entry point calls this, and the library never does.
 */
export function keepHeapLean(): void {
  setFlagsFromString('--heap-growing-percent=20');
  // A running process cannot set the size of its young generation, but it can stop its growth.
  const watch = setInterval(() => {
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
    if (young && young.space_size < YOUNG_BYTES) return;
    setFlagsFromString('--semi-space-growth-factor=1');
    clearInterval(watch);
  }, WATCH_MS).unref();
}
