/** Starts a timer. The function that it returns gives the seconds that are left, which go on to fall below 0. */
export function countdown(seconds: number): () => number {
  const deadline = performance.now() + 1000 * seconds;
  return () => (deadline - performance.now()) / 1000;
}
