import { describe, expect, it } from 'vitest';
import { grid, protect } from '../../support/job.ts';
import { times } from '../../support/readers.ts';

const changed = (cells) =>
  cells.filter(({ original, adjusted }) => original !== adjusted).map(({ row, col }) => `${row} ${col}`);

describe('among tables of equal cost', () => {
  it.each(['learning', 'exact', 'ordering'])(
    'one sensitive cell changes four inner cells, the largest, under %s',
    async (method) => {
      const rows = times(6, (r) =>
        times(6, (c) =>
          r + c === 0
            ? [503, 60]
            : 701 + 13 * r * r + 29 * c + (r * c === 12 && r === 3 ? 9000 : 0) + (r + c === r * c + 1 ? 0 : 7),
        ),
      );
      const { report, cells } = await protect({ 't.csv': grid(rows) }, { method });
      expect(report.cost).toBe(240);
      expect(changed(cells)).toHaveLength(4);
      expect(changed(cells).join()).not.toContain('Total');
    },
  );

  it('a total moves sooner than a small cell by over a tenth', async () => {
    const { cells } = await protect({ 't.csv': 'row,value,protection\na,907,100\nb,151,0\n' });
    expect(Math.abs(cells[1].adjusted - 151)).toBeLessThanOrEqual(15);
  });

  it('the side is the one that keeps the signs', async () => {
    const csv = (sign) =>
      `row,value,protection,status\na,${sign * 907},100,\nb,${sign * 61},0,\nc,${-sign * 40},0,fixed\n`;
    for (const sign of [1, -1]) {
      const { cells } = await protect({ 't.csv': csv(sign), 'cta.json': { fixTotals: 'all' } });
      expect(Number(cells[1].adjusted)).toBe(sign * 161);
    }
  });
});

describe('damage', () => {
  /** The small cell is the one way to answer both sensitive cells at once. */
  const csv = 'row,col,value,lpl,upl\nr1,c1,9007,0,900\nr1,c2,1003,0,0\nr2,c1,1101,0,0\nr2,c2,7411,0,900\n';

  const codes = ({ report }) => report.concerns.map(({ code }) => code);

  it('is avoided by default, and the bound says which tables it is for', async () => {
    const { report } = await protect({ 't.csv': csv });
    expect(report).toMatchObject({ optimal: true, verdict: 'ready', boundOver: 'no-more-damage' });
    const least = await protect({ 't.csv': csv, 'cta.json': { cost: 'absolute' } });
    expect(least.report).toMatchObject({ optimal: true, boundOver: 'all', concerns: [{ code: 'damage', cells: 2 }] });
    expect(least.report.cost).toBeLessThan(report.cost);
  });

  it.each([
    [{ cost: 'absolute' }, /^Remove "cost".*"maxChange": 50/, { cost: 'absolute', maxChange: 50 }],
    [{ fixTotals: 'all' }, /^Loosen or remove "fixTotals"/, {}],
  ])('under %j has a fix that ends it', async (settings, fix, mended) => {
    const { report } = await protect({ 't.csv': csv, 'cta.json': settings });
    expect(report.concerns).toMatchObject([{ code: 'damage', fix: expect.stringMatching(fix) }]);
    expect(codes(await protect({ 't.csv': csv, 'cta.json': mended }))).toEqual([]);
  });

  it('names an earlier release as its cause', async () => {
    const { store } = await protect({ 'r.csv': csv, 'cta.json': { fixTotals: 'all' } });
    const other = csv.replace('7411', '7412');
    const { report } = await protect({ 'r.csv': other, 'cta.json': { fixTotals: 'all' } }, { store });
    expect(report.concerns.find(({ code }) => code === 'damage').fix).toMatch(/^Earlier releases/);
  });

  it('is not a count that moves by no more than the minimum', async () => {
    const counts = 'row,col,value\nr1,c1,3\nr1,c2,5\nr2,c1,5\nr2,c2,3\n';
    const settings = { counts: true, fixTotals: 'all', rules: [{ rule: 'min-count', count: 5 }] };
    const result = await protect({ 't.csv': counts, 'cta.json': settings });
    expect(result.cells.some(({ original, adjusted }) => original === '5' && adjusted === '8')).toBe(true);
    expect(codes(result)).toEqual([]);
  });
});
