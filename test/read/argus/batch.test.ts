import { describe, expect, it } from 'vitest';
import { folder, read, refusal } from '../../support/read.ts';

const FILES = {
  'm.dat': 'U,a,900,1\nU,b,20,1\nP,a,310,2\nP,a,320,3\nP,b,330,4\n',
  'meta.rda':
    '<SEPARATOR> ","\narea 1\n <RECODEABLE>\nsize 1\n <RECODEABLE>\nsales 6\n <NUMERIC>\ngroup 1\n <HOLDING>\n',
  'marks.txt': 'P,U\n',
};
const OPEN = '// a survey\n<openmicrodata> "C:\\w\\M.dat"\n<OPENMETADATA> "meta.rda"\n';
const batch = (commands) => folder({ ...FILES, 'job.arb': OPEN + commands });

describe('a batch file', () => {
  it('gives rules for units and then for holdings, in which zeros fill a place', async () => {
    const { input } = await read(
      batch(
        '<SPECIFYTABLE> "area"|"sales"||\n<SAFETYRULE> P(10,1)|P(0,0)|P(20,2)|\n NK(1,80)|FREQ(0,0)|FREQ(2,30)|MIS(0)|MAN(20)',
      ),
    );
    expect(input.settings.rules).toEqual([
      { rule: 'p-percent', p: 10, coalition: 1, level: 'unit' },
      { rule: 'p-percent', p: 20, coalition: 2, level: 'holding' },
      { rule: 'dominance', n: 1, k: 80, level: 'unit' },
      { rule: 'min-count', count: 2, range: 30, level: 'holding' },
    ]);
  });

  it('links its tables, and applies each a priori file to its own', async () => {
    const job = await read(
      batch(
        '<SPECIFYTABLE> "size"|"sales"||\n<SPECIFYTABLE> "area"|"sales"||\n<SAFETYRULE> NK(1,95)|MAN(10)\n<APRIORY> "marks.txt",2,",",0,0\n<SUPPRESS> MOD(1)',
      ),
    );
    expect(job.outputs.map(({ suffix }) => suffix)).toEqual(['/size.csv', '/area.csv']);
    expect(Object.keys(job.levels).sort()).toEqual(['Total P', 'Total U']);
    expect(job.warnings).toMatch(/another method than CTA.*rules of all/s);
    expect(job.warnings).not.toContain('was left out');
  });

  it.each([
    ['a level', '1', '', ['Total', '1', '2']],
    ['the codes to stop at', '"r.grc"', '<TREERECODE>\n1\n', ['Total', '1', '2', '21', '22']],
    ['new groups', '"r.grc"', 'A: 11, 21\nB: 12, 22-\n', ['Total', 'A', 'B']],
  ])('recodes a variable by %s', async (_, how, grc, codes) => {
    const job = await read(
      folder({
        'm.dat': '11,900\n12,20\n21,310\n22,320\n',
        'meta.rda': '<SEPARATOR> ","\nnace 2\n <RECODEABLE>\n <HIERARCHICAL>\n <HIERLEVELS> 1 1\nsales 6\n <NUMERIC>\n',
        ...(grc && { 'r.grc': grc }),
        'job.arb': `${OPEN}<SPECIFYTABLE> "nace"|"sales"||\n<SAFETYRULE> NK(1,95)\n<RECODE> 1,"nace",${how}`,
      }),
    );
    expect(Object.keys(job.values).sort()).toEqual(codes.sort());
    expect(job.values.A ?? job.values[1]).toBe('A' in job.values ? 1210 : 920);
  });

  it('counts records, and is a job by itself', async () => {
    const { values, levels } = await read({
      'job.arb': `${OPEN}<SPECIFYTABLE> "area"|"<freq>"||\n<SAFETYRULE> FREQ(3,0)`,
      ...FILES,
    });
    expect([values, levels]).toEqual([{ P: 3, U: 2, Total: 5 }, { U: [2, 1] }]);
  });

  const WITH_REQUESTS = {
    'm.dat': 'U,800,A\nU,200,0\nP,800,B\nP,200,0\nQ,950,B\nQ,50,0\n9,700,A\n',
    'meta.rda': '<SEPARATOR> ","\narea 1 9\n <RECODEABLE>\nsales 6\n <NUMERIC>\nasked 1\n <REQUEST> "A" "B"\n',
  };
  const withRequests = (rules) =>
    folder({ ...WITH_REQUESTS, 'job.arb': `${OPEN}<SPECIFYTABLE> "area"|"sales"||\n<SAFETYRULE> ${rules}` });

  it('gives each of the two codes of a request its own percentage', async () => {
    const { levels, warnings } = await read(withRequests('REQ(70,90,0,20)'));
    expect(levels).toEqual({ U: [200, 200], Q: [200, 200], 9: [140, 140] });
    expect(warnings).not.toContain('<REQUEST>');
    expect(Object.keys((await read(withRequests('REQ(99,99,3,20)'))).levels).sort()).toEqual(['9', 'P', 'Q', 'U']);
  });

  it('declares the cells with a missing code safe under MIS(1)', async () => {
    const { levels, warnings } = await read(withRequests('REQ(70,90,0,20)|MIS(1)'));
    expect(Object.keys(levels).sort()).toEqual(['Q', 'U']);
    expect(warnings).toContain('MIS(1)');
  });

  it('needs a <REQUEST> variable for REQ', async () => {
    expect((await refusal(batch('<SPECIFYTABLE> "area"|"sales"||\n<SAFETYRULE> REQ(70,90,0,20)'))).shown).toContain(
      'no variable is a <REQUEST>',
    );
  });

  it.each([
    ['<SAFETYRULE> REQ(70,0,0,0)', 'REQ'],
    ['<SAFETYRULE> P(15,1)|XY(1)', 'XY'],
    ['<SAFETYRULE> P(x)', 'rule P'],
    ['<RECODE> 1,"other",1', '<RECODE>'],
    ['<SPECIFYTABLE> "area"|"sales"|"group"|', 'shadow'],
    ['<COVER>', '<COVER>'],
  ])('refuses %s by name', async (command, name) => {
    const { faults } = await refusal(batch(`<SPECIFYTABLE> "area"|"sales"||\n${command}`));
    expect(faults[0]).toMatchObject({ file: 'job/job.arb', place: 'line 5', problem: expect.stringContaining(name) });
  });
});
