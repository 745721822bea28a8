import { strFromU8, unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { openWorkbook } from '../../shared/files/xlsx/read-workbook.ts';
import { protect } from '../support/job.ts';
import { zip } from '../support/read.ts';

const SECRET = 487_213;
const STYLES = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="#,##0&quot; t&quot;"/><numFmt numFmtId="165" formatCode="0&quot; (${SECRET})&quot;"/>
<numFmt numFmtId="166" formatCode="[=${SECRET}]0.0;0"/></numFmts>
<fonts><font><name val="Georgia"/></font><font><b/><name val="Was ${SECRET}"/><color theme="0"/></font><font><b/></font></fonts>
<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="solid"><fgColor theme="4" tint="-0.5"/></patternFill></fill>
<fill><patternFill patternType="solid"><fgColor indexed="10"/></patternFill></fill></fills>
<borders><border/><border><top style="double"><color rgb="FF112233"/></top></border></borders>
<cellXfs><xf/><xf fontId="1" fillId="1" numFmtId="166"><alignment horizontal="center"/></xf><xf fontId="0" numFmtId="164"/><xf fontId="0" fillId="2" numFmtId="165"/>
<xf fontId="2" borderId="1" numFmtId="164"/></cellXfs><cellStyles><cellStyle name="${SECRET}"/></cellStyles></styleSheet>`;
const [HEADER, FIGURE, MARKED, TOTAL] = [1, 2, 3, 4];
const ROWS = [
  ['Port', 'In', '', 'Out', ''],
  ['', 'Bulk', 'Boxes', 'Bulk', 'Boxes'],
  ['Alder', SECRET, 910_001, 300_001, 410_003],
  ['Birch', 820_003, 730_007, 520_007, 630_009],
  ['Cedar', 640_009, 550_011, 740_011, 850_013],
  ['Total', SECRET + 1_460_012, 2_190_019, 1_560_019, 1_890_025],
];

function sheet(rows, around = ['', '']) {
  const cell = (field, r, c) => {
    const style = r < 2 ? HEADER : r === 5 ? TOTAL : field === SECRET ? MARKED : c > 0 ? FIGURE : 0;
    const content =
      typeof field === 'number' ? `><f>${field}+0</f><v>${field}</v>` : ` t="inlineStr"><is><t>${field}</t></is>`;
    return `<c r="${'BCDEF'[c]}${r + 3}" s="${style}"${content}</c>`;
  };
  const title = `<row r="1"><c r="A1" t="inlineStr"><is><t>Freight, of which Alder has ${SECRET} tonnes</t></is></c></row>`;
  const data = rows.map((row, r) => `<row r="${r + 3}">${row.map((field, c) => cell(field, r, c)).join('')}</row>`);
  const merges = '<mergeCells><mergeCell ref="C3:D3"/><mergeCell ref="E3:F3"/><mergeCell ref="B3:B4"/></mergeCells>';
  return `<worksheet>${around[0]}<sheetData>${title}${data.join('')}</sheetData>${merges}${around[1]}</worksheet>`;
}

const reference = (id, kind, target) => `<Relationship Id="${id}" Type="x/${kind}" Target="${target}"/>`;
const HIDING_PARTS = [
  'xl/comments1.xml',
  'xl/threadedComments/t.xml',
  'xl/pivotCache/pivotCacheRecords1.xml',
  'xl/charts/chart1.xml',
  'xl/externalLinks/externalLink1.xml',
  'xl/drawings/drawing1.xml',
  'xl/revisions/revisionLog1.xml',
  'xl/vbaProject.bin',
  'docProps/core.xml',
  'customXml/item1.xml',
];
const WORKBOOK = zip({
  ...Object.fromEntries(HIDING_PARTS.map((name) => [name, `<v>${SECRET}</v>`])),
  'xl/a.xml': sheet(ROWS, [
    `<sheetPr codeName="s${SECRET}"/><sheetViews><sheetView showGridLines="0"><pane state="frozen"/></sheetView></sheetViews><cols><col min="2" max="2" width="22"/></cols>`,
    `<conditionalFormatting><cfRule><formula>${SECRET}</formula></cfRule></conditionalFormatting><dataValidations><dataValidation prompt="${SECRET}"/></dataValidations>
<hyperlinks><hyperlink tooltip="${SECRET}"/></hyperlinks><headerFooter><oddFooter>${SECRET}</oddFooter></headerFooter>`,
  ]),
  'xl/b.xml': sheet(
    ROWS.map((row) => row.map((field) => (typeof field === 'number' ? 90_000 * (field === SECRET) : field))),
  ),
  'xl/c.xml': `<worksheet><sheetData><row><c><v>${SECRET}</v></c></row></sheetData></worksheet>`,
  'xl/styles.xml': STYLES,
  'xl/strings.xml': `<sst><si><t>${SECRET}</t></si></sst>`,
  'xl/theme.xml': `<a:theme name="${SECRET}"><a:lt1><a:sysClr val="window" lastClr="FFFFFF"/></a:lt1><a:accent1><a:srgbClr val="4080C0"/></a:accent1></a:theme>`,
  'xl/workbook.xml': `<workbook><sheets><sheet name="Freight" r:id="a"/><sheet name="levels" r:id="b"/><sheet name="old" state="veryHidden" r:id="c"/></sheets>
<definedNames><definedName name="x">${SECRET}</definedName></definedNames></workbook>`,
  'xl/_rels/workbook.xml.rels': `<Relationships>${['a', 'b', 'c'].map((id) => reference(id, 'worksheet', `${id}.xml`)).join('')}
${reference('s', 'styles', 'styles.xml')}${reference('t', 'theme', 'theme.xml')}${reference('u', 'sharedStrings', 'strings.xml')}</Relationships>`,
});

async function written(output) {
  const { store, report } = await protect({ 't.xlsx': WORKBOOK, 'cta.json': { output } });
  expect(report.error).toBeUndefined();
  const bytes = store.protected.files.get('t.xlsx');
  return { report, bytes, sheets: await openWorkbook({ name: 't.xlsx', open: () => [bytes] }) };
}

describe('a workbook that came in', () => {
  it.each([undefined, { title: 'Freight', flag: 5 }])(
    'leaves a true value behind in every hiding place, with the output %j',
    async (output) => {
      const parts = Object.entries(unzipSync((await written(output)).bytes));
      expect(parts.filter(([, bytes]) => strFromU8(bytes).includes(String(SECRET))).map(([name]) => name)).toEqual([]);
      expect(
        parts
          .map(([name]) => name)
          .filter(
            (name) => !/^\[Content|_rels\/|^xl\/(worksheets\/sheet1|styles|workbook|sharedStrings)\.xml$/.test(name),
          ),
      ).toEqual([]);
    },
  );

  it('keeps its styles, formats, widths and merges, at the top left', async () => {
    const [{ look, head, formatting }] = (await written()).sheets;
    expect(head.slice(0, 2).map(({ fields }) => fields.slice(0, 5))).toEqual(ROWS.slice(0, 2));
    expect(formatting.merges.map(({ first, last }) => [first.line, first.column, last.line, last.column])).toEqual([
      [1, 0, 2, 0],
      [1, 1, 1, 2],
      [1, 3, 1, 4],
    ]);
    expect(look.at(1, 1)).toMatchObject({
      fontWeight: 'bold',
      textColor: '#FFFFFF',
      backgroundColor: '#204060',
      align: 'center',
    });
    expect(look.at(4, 2)).toMatchObject({ fontFamily: 'Georgia', format: '#,##0" t"' });
    expect(look.at(6, 1)).toMatchObject({ fontWeight: 'bold', top: 'double #112233', format: '#,##0" t"' });
    expect([look.widthOf(0), look.isFrozen, look.hasGridLines]).toEqual([22, true, false]);
  });

  it('does not keep the colour that marks a sensitive cell, and says so', async () => {
    const { sheets, report } = await written();
    expect(sheets[0].look.at(3, 1)).toEqual(sheets[0].look.at(4, 1));
    expect(report.warnings.join()).toContain('1 cell lost a colour');
  });
});
