import { describe, expect, it } from 'vitest';
import { Gate } from '../../shared/job/gate.ts';
import { readJob } from '../../shared/read/read-job.ts';
import { applyRules } from '../../shared/rules/apply.ts';
import { outputsOf } from '../../shared/write/render.ts';
import { memorySource, memoryStore } from '../support/job.ts';

describe('the gate', () => {
  const audit = async (spoil) => {
    const input = await readJob(memorySource({ 't.csv': 'a,value,protection\nx,20,5\ny,30,0\nTotal,50,0\n' }));
    const { table } = applyRules(input.variables[0], input.settings);
    const published = [table.value.map((value) => (value === 30n ? value : value + 5n))];
    const candidate = { tables: [table], outputs: outputsOf(input.layouts, [table]), published, keptSides: [] };
    return new Gate(memoryStore(), 't.csv').audit({ ...candidate, ...spoil(candidate) });
  };
  const rewritten = (change) => (candidate) => ({
    outputs: candidate.outputs.map((output) => ({
      suffix: output.suffix,
      readBack: (bytes, visit) => output.readBack(bytes, visit),
      write: async (values) => Buffer.from(change(Buffer.from(await output.write(values)).toString())),
    })),
  });

  it('clears a valid table', async () => {
    expect(await (await audit(() => ({}))).publish(Buffer.from(''))).toEqual(['t.csv']);
  });

  it('names the cells of a union whose changes cancel, and of no other', async () => {
    const withUnion = (upl) => (candidate) => {
      const [table] = candidate.tables;
      const cells = [20n, 30n].map((value) => table.value.indexOf(value));
      return { tables: [{ ...table, unpublished: [{ kind: 'union', cells, lpl: upl, upl }] }] };
    };
    expect((await audit(withUnion(5n))).open[0].union).toEqual(new Set());
    expect((await audit(withUnion(6n))).open[0].union).toEqual(new Set([0, 1]));
  });

  it.each([
    ['the true table', ({ tables }) => ({ published: [tables[0].value] })],
    ['a writer that changes a number', rewritten((text) => text.replace('x,25', 'x,20'))],
    ['a writer that drops a row', rewritten((text) => text.replace(/y,30\r?\n/, ''))],
  ])('stops %s', async (_, spoil) => {
    await expect(audit(spoil)).rejects.toMatchObject({ code: 'audit-failed' });
  });
});
