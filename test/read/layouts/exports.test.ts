import { describe, expect, it } from 'vitest';
import { COUNTS, proposal, reading } from '../../support/reading.ts';

describe("an office's export is read with nothing stated", () => {
  it.each([
    [
      'the bounds of age classes',
      'year,from,to,men,women\n2020,0,0,2,9\n2020,1,14,15,10\n2020,15,19,105,50\n2020,20,24,260,68\n',
      519,
    ],
    [
      'years within eras',
      'area,era,year,men,women\nAsh,Old,1920,2,90\nElm,Old,1920,150,100\nAsh,Old,1925,40,95\nElm,Old,1925,170,120\nAsh,New,1930,45,99\nElm,New,1930,180,130\n',
      454,
    ],
    [
      'rows of NA among those with figures',
      'year,course,graduates\n1994,Arts,NA\n1994,Law,512\n1994,Maths,2\n1995,Arts,NA\n1995,Law,497\n1995,Maths,30\n',
      527,
    ],
    [
      'a column that only marks the totals',
      'Notes,area,year,men,women\n,Ash,1999,2,90\n,Ash,2000,150,100\nTotal,Ash,,152,190\n,Elm,1999,40,95\n,Elm,2000,170,120\nTotal,Elm,,210,215\nTotal,,,362,405\n',
      767,
    ],
    [
      'a total whose own total is 500',
      'area,a,b,Jumla\nAsh,2,183,185\nElm,53,36,89\nOak,29,21,50\nYew,100,76,176\nJumla,184,316,500\n',
      500,
    ],
    [
      'a dimension called status',
      'area,status,value\nAsh,Employed,37\nAsh,Inactive,2\nElm,Employed,134\nElm,Inactive,57\n',
      230,
    ],
    ['the same across the top', 'sex,F,F\nstatus,Employed,Inactive\narea,,\nAsh,37,2\nElm,134,57\n', 230],
    [
      'a note that begins with a quotation',
      'area;men;women\nAsh;37;2\nElm;134;57\n\n "The register of deaths, 2011".\n',
      230,
    ],
    ['a source right below the rows, in any language', 'area;men;women\nAsh;37;2\nElm;134;57\nForrás: KSH\n', 230],
  ])('%s', async (_, csv, largest) => {
    const job = await reading(csv, COUNTS);
    expect([job.largest, job.sensitive.length, job.concern]).toEqual([largest, 1, undefined]);
    expect(job.warnings).not.toContain('was left out');
  });

  it('a row of units, which is no category', async () => {
    const job = await reading(
      'age,2021,2022,2023\n,Persons,,\nYoung,190,2,187\nOld,207,209,212\n,Years,,\nMedian age,41.5,40.9,40.6\n',
      COUNTS,
    );
    expect(await job.text()).not.toMatch(/Persons,0|Years/);
  });
});

it('takes no steadily growing figures for the bounds of classes', async () => {
  const job = await reading('area,a,b,c\nAsh,2,10,70\nElm,11,20,80\nOak,21,30,95\nYew,31,40,61\n', COUNTS);
  expect(job.largest).toBe(471);
});

it('takes no pair of figures for codes just because the second is small', async () => {
  const { problem } = await proposal('Ash,70,2\nElm,450,192\nOak,268,1\n', COUNTS);
  expect(problem).toContain('may be true values');
});
