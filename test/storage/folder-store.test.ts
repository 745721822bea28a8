import { mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { scratchDirectory } from '../../scripts/local/scratch.ts';
import { folderStore } from '../../shared/index.ts';

describe('the folder store', () => {
  it('lets one of several racing conditional writes win', async () => {
    const { reports } = folderStore(scratchDirectory());
    const race = async (condition) =>
      (await Promise.all([1, 2, 3].map(() => reports.put('k', Buffer.from(crypto.randomUUID()), condition)))).sort();
    expect(await race({ ifAbsent: true })).toEqual([false, false, true]);
    expect(await race({ ifTag: (await reports.get('k')).tag })).toEqual([false, false, true]);
  });

  it('clears away the drafts and the old locks that a killed job left', async () => {
    const folder = scratchDirectory();
    const scratch = join(folder, 'reports/.cta/scratch');
    mkdirSync(scratch, { recursive: true });
    for (const name of ['draft', 'old.lock', 'new.lock']) writeFileSync(join(scratch, name), '4711');
    utimesSync(join(scratch, 'old.lock'), 0, 0);
    await folderStore(folder).protected.put('t.csv', Buffer.from('x'));
    expect(readdirSync(scratch)).toEqual(['new.lock']);
  });

  it('completes the writes whose drafts other jobs clear away', async () => {
    const folder = scratchDirectory();
    const keys = Array.from({ length: 30 }, (_, at) => `a/${at}`);
    const { reports } = folderStore(folder);
    const write = async (key, at) => {
      await sleep(at % 5);
      return (at % 6 ? reports : folderStore(folder).reports).put(key, Buffer.alloc(1 << 18), { ifAbsent: true });
    };
    expect(await Promise.all(keys.map(write))).not.toContain(false);
    expect((await reports.listAll('a/')).sort()).toEqual(keys.sort());
  });

  it('refuses a key that leaves its place', async () => {
    const { reports } = folderStore(scratchDirectory());
    await expect(reports.put('../protected/leak.csv', Buffer.from('x'))).rejects.toThrow('is not inside');
  });
});
