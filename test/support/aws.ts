import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, expect, inject } from 'vitest';
import { startCloud } from '../../scripts/local/cloud.ts';
import { LocalFunction } from '../../scripts/local/function.ts';
import { accessKeyOf } from '../../scripts/local/roles.ts';
import { newRequestKey, readRequest, writeRequest } from '../../shared/storage/stack/requests.ts';

const ROLES = {
  submit: 'Submitter',
  approve: 'Approver',
  reject: 'Approver',
  status: 'Status',
  rerun: 'Rerun',
  doctor: 'Doctor',
};

/**
 * Gives each test empty loopback buckets and queues, and the synthesised function to run against them. A call that a role
 * does not allow fails the test.
 */
export function useAws() {
  const functions = [];
  const aws = {
    cloud: undefined,
    lambda: undefined,
    /** Another execution environment. A variable set to `undefined` is left out. */
    spawn(environment = {}) {
      functions.push(new LocalFunction(inject('bundle'), { ...aws.cloud.environment, ...environment }));
      return functions.at(-1);
    },
    /** Resolves to the queue's message for the upload. */
    async upload(key, content) {
      await aws.put(key, content);
      return aws.cloud.queue.receive();
    },
    put: (key, content) => aws.cloud.inbox.put(key, Buffer.from(content)),
    /** Uploads the files in order, handling each one's events before the next arrives. */
    async drop(files, lambda = aws.lambda) {
      for (const [key, content] of Object.entries(files)) {
        await aws.put(key, content);
        await lambda.drain(aws.cloud.queue);
      }
    },
    published: async (key) => (await aws.cloud.protected.get(key))?.bytes,
    status: async (key) => (await aws.cloud.report(key))?.status,
    async expectProtected(key, table) {
      expect(await aws.status(key)).toBe('protected');
      expect(table.isProtectedBy(await aws.published(key))).toBe(true);
    },
    /** Holds up the first request that starts with, say, `PUT /protected/`, until `resume` is called. */
    holdAt(start) {
      const [reached, resumed] = [Promise.withResolvers(), Promise.withResolvers()];
      aws.cloud.intercept = ({ method, path }) => {
        if (!`${method} ${path}`.startsWith(start)) return undefined;
        aws.cloud.intercept = undefined;
        reached.resolve();
        return resumed.promise;
      };
      return { reached: reached.promise, resume: resumed.resolve };
    },
    /** Runs a command while `lambda` works through the queue. It has only the role that the manual gives it, and the session token `person`. */
    async cta(
      args,
      { lambda = aws.lambda, cwd = undefined, environment = {}, keyPrefix = '', role = ROLES[args[0]] } = {},
    ) {
      let result;
      const env = {
        ...aws.cloud.environment,
        AWS_ACCESS_KEY_ID: accessKeyOf(role, keyPrefix),
        AWS_SESSION_TOKEN: 'person',
        ...environment,
      };
      execFile(process.execPath, [resolve('cli/main.ts'), ...args], { cwd, env }, (error, stdout, stderr) => {
        result = { status: error?.code ?? 0, stdout, stderr };
      });
      while (!result) {
        await sleep(100);
        await lambda?.drain(aws.cloud.queue);
      }
      await lambda?.drain(aws.cloud.queue);
      return result;
    },
    /** Does what a command does to ask the function, and resolves to the queue's message and a way to read the answer. */
    async ask(action, key, more = {}) {
      const requestKey = newRequestKey(action);
      await writeRequest(aws.cloud.reports, requestKey, { key, by: 'reviewer', ...more });
      const answer = async () => (await readRequest(aws.cloud.reports, requestKey)).answer;
      return { message: await aws.upload(requestKey, ''), answer };
    },
    /** Resolves to the requests that `work` causes, each as `GET /inbox/a.csv`. */
    async requestsOf(work) {
      const requests = [];
      aws.cloud.intercept = ({ method, path }) => void requests.push(`${method} ${path}`);
      await work();
      aws.cloud.intercept = undefined;
      return requests;
    },
    /** For a test that provokes denials: those that match do not fail it. */
    forgiveDenials(pattern) {
      aws.cloud.denied.push(...aws.cloud.denied.splice(0).filter((denial) => !pattern.test(denial)));
    },
    keys: (bucket, folder = '') => aws.cloud[bucket].list(folder, { deep: true }),
    events: () => aws.cloud.events.map(({ Detail }) => JSON.parse(Detail)),
  };
  beforeAll(async () => {
    aws.cloud = await startCloud({ attempts: 2, bundle: inject('bundle') });
    aws.lambda = new LocalFunction(inject('bundle'), aws.cloud.environment);
  });
  afterEach(async () => {
    const { cloud } = aws;
    for (const lambda of functions.splice(0)) lambda.kill();
    aws.lambda.log = '';
    cloud.intercept = undefined;
    cloud.pageSize = undefined;
    cloud.events.length = 0;
    for (const bucket of [cloud.inbox, cloud.protected, cloud.reports]) {
      await Promise.all((await bucket.list('', { deep: true })).map((key) => bucket.remove(key)));
    }
    for (const queue of [cloud.queue, cloud.deadLetters]) await queue.purge();
    expect(cloud.denied.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    aws.lambda.kill();
    await aws.cloud.stop();
  });
  return aws;
}

/** The sum of a metric over a function's log. */
export function metric(lambda, name) {
  const lines = lambda.log.split('\n').filter((line) => line.includes('"_aws"'));
  return lines.reduce((sum, line) => sum + (JSON.parse(line)[name] ?? 0), 0);
}

export function redelivered(message, receiveCount = 2) {
  return { ...message, attributes: { ...message.attributes, ApproximateReceiveCount: String(receiveCount) } };
}

export function jobsStarted(...lambdas) {
  return lambdas.reduce((sum, { log }) => sum + log.split('"Job started"').length - 1, 0);
}
