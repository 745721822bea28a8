import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { surfaceOf } from './surface.ts';

// A logical id is among these because CloudFormation replaces a resource whose id changes.
it.each([1, 2])(
  'keeps every export, command, flag, setting, prop and stateful logical id of release %i',
  async (release) => {
    const released = readFileSync(`test/promises/v${release}/surface.txt`, 'utf8').trim().split('\n');
    const today = await surfaceOf(process.cwd());
    expect(released.filter((line) => !today.includes(line))).toEqual([]);
  },
);
