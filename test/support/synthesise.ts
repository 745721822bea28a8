import { synthesiseBundle } from '../../scripts/local/assembly.ts';
import { scratchDirectory } from '../../scripts/local/scratch.ts';

export default function setup(project) {
  // As on a locked-down laptop.
  const usual = process.umask(0o027);
  project.provide('bundle', synthesiseBundle(scratchDirectory()));
  process.umask(usual);
}
