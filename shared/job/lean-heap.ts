import { setFlagsFromString } from 'node:v8';

/**
 * Left alone, V8 lets garbage grow to several times what is in use, which on a large table is most of the job's memory.
 * These flags affect the whole process, so only a program's entry point calls this, and the library never does.
 */
export function keepHeapLean(): void {
  setFlagsFromString('--heap-growing-percent=20');
  setFlagsFromString('--semi-space-growth-factor=1');
}
