// Stores what a release makes of some uploads, as a fixture that every later release must open.
// Usage: node scripts/freeze-release.ts CHECKOUT FIXTURE, where CHECKOUT is the release after `npm ci`.
// FIXTURE holds the uploads, in a folder for each round below. A round without a folder is left out.
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { classifyKey } from '../shared/storage/keys.ts';
import { startCloud } from './local/cloud.ts';
import { readFolder } from './local/folder.ts';
import { LocalFunction } from './local/function.ts';

const [checkout, fixture] = process.argv.slice(2);
const cloud = await startCloud();
const bundle = resolve(checkout, 'dist/function');
const lambda = new LocalFunction(bundle, cloud.environment);
const holding = new LocalFunction(bundle, { ...cloud.environment, REQUIRE_APPROVAL: 'always' });

/** Resolves to the keys that it uploaded. */
async function upload(folder: string): Promise<string[]> {
  if (!existsSync(join(fixture, folder))) return [];
  const isJob = (key: string): number => Number(classifyKey(key) === 'job');
  const files = [...readFolder(join(fixture, folder))].sort(([a], [b]) => isJob(a) - isJob(b));
  for (const [key, bytes] of files) await cloud.inbox.put(key, bytes);
  return files.map(([key]) => key);
}

function save(path: string, bytes: Uint8Array): void {
  mkdirSync(dirname(join(fixture, path)), { recursive: true });
  writeFileSync(join(fixture, path), bytes);
}

/** Uploads one job, and kills the function at its `nth` write to a path that begins with `start`. */
async function uploadAndKill(folder: string, start: string, nth: number): Promise<void> {
  if ((await upload(folder)).length === 0) return;
  let writes = 0;
  cloud.intercept = ({ method, path }) => {
    if (method !== 'PUT' || !path.startsWith(start) || ++writes < nth) return undefined;
    lambda.kill();
    return 500;
  };
  const message = await cloud.queue.receive();
  if (!message || (await lambda.invoke(message))) throw new Error('No job was killed');
  cloud.intercept = undefined;
}

try {
  await upload('inbox');
  await lambda.drain(cloud.queue);
  for (const key of await upload('revised')) {
    const first = await cloud.protected.get(key);
    if (first) save(join('protected-before-revision', key), first.bytes);
  }
  await lambda.drain(cloud.queue);
  await upload('held');
  await holding.drain(cloud.queue);
  save('events.json', Buffer.from(`[\n${cloud.events.map(({ Detail }) => Detail).join(',\n')}\n]\n`));

  await uploadAndKill('killed-at-second-table', '/protected/', 2);
  await uploadAndKill('killed-while-remembering', '/reports/.cta/cells/', 1);

  for (const place of ['protected', 'reports'] as const) {
    rmSync(join(fixture, place), { recursive: true, force: true });
    for (const key of await cloud[place].list('', { deep: true })) {
      // No program reads a page, and the pages would be most of the fixture.
      const file = key.endsWith('/report.html') ? undefined : await cloud[place].get(key);
      if (file) save(join(place, key), file.bytes);
    }
  }
} finally {
  lambda.kill();
  holding.kill();
  await cloud.stop();
}
