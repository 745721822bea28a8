import type { CellLook } from '../../table/look.ts';
import type { ZipMember } from '../zip.ts';
import { kindOf } from './cell-text.ts';
import { readColours } from './colours.ts';
import { isSet, visitXml } from './xml.ts';

// Only what is listed here is read, and each thing only in a form that has no room for a figure.

const BUILT_IN_FORMATS: Readonly<Record<number, string>> = {
  1: '0',
  2: '0.00',
  3: '#,##0',
  4: '#,##0.00',
  9: '0%',
  10: '0.00%',
  11: '0.00E+00',
  37: '#,##0 ;(#,##0)',
  38: '#,##0 ;[Red](#,##0)',
  39: '#,##0.00;(#,##0.00)',
  40: '#,##0.00;[Red](#,##0.00)',
};
const SIDES = ['left', 'right', 'top', 'bottom'];
const LINES = /^(hair|dotted|dashed|thin|medium|mediumDashed|double|thick)$/;
const ALIGNMENTS = ['left', 'center', 'right'] as const;
const VERTICAL_ALIGNMENTS = ['top', 'center', 'bottom'] as const;
const LONGEST_FORMAT = 120;

/** A format for numbers with no condition, and no digit but the placeholder 0. A currency's locale is dropped. */
function safeFormat(id: number, code = BUILT_IN_FORMATS[id] ?? ''): string | undefined {
  const format = code.replace(/\[\$([^\]-]*)(-[\da-f]+)?\]/gi, (_, currency) => (currency ? `"${currency}"` : ''));
  const symbols = format.replace(/"[^"<>&\p{N}]{0,12}"|[\\_*][^<>&"\p{N}]|\[(red|blue|green|black)\]/giu, '');
  const isPlain = /^[#0?,.%;()+\-–\sE@\p{Sc}]*$/u.test(symbols) && /^[^;]*[#0]/.test(symbols);
  return isPlain && format.length <= LONGEST_FORMAT && kindOf(id, format) !== 'date' ? format : undefined;
}

/** The look of each of a workbook's cell styles. */
export async function readLooks(styles: ZipMember | undefined, theme: ZipMember | undefined): Promise<CellLook[]> {
  const colourOf = await readColours(theme);
  const formats = new Map<number, string | undefined>();
  const lists: Record<string, CellLook[]> = { fonts: [], fills: [], borders: [], cellXfs: [] };
  let [section, side, line, isSolid] = ['', '', '', false];
  const set = (look: CellLook): void => void Object.assign(lists[section].at(-1) ?? {}, look);
  await visitXml(styles, {
    open(name, attributes) {
      const { val, numFmtId, fontId, fillId, borderId, horizontal, vertical } = attributes;
      const isOn = val === undefined || !['0', 'false', 'none'].includes(val);
      if (name === 'numFmt' && lists.cellXfs.length === 0) formats.set(Number(numFmtId), attributes.formatCode);
      if (Object.hasOwn(lists, name)) section = name;
      if (section === '') return;
      if (['font', 'fill', 'border'].includes(name)) lists[section].push({});
      else if (name === 'b' && isOn) set({ fontWeight: 'bold' });
      else if (name === 'i' && isOn) set({ fontStyle: 'italic' });
      else if (name === 'u' && isOn) set({ underline: true });
      else if (name === 'sz' && Number(val) >= 1 && Number(val) <= 72)
        set({ fontSize: Math.round(2 * Number(val)) / 2 });
      else if (name === 'name' && /^[\p{L} -]{1,31}$/u.test(val ?? '')) set({ fontFamily: val });
      else if (name === 'color' && section === 'fonts') set({ textColor: colourOf(attributes) });
      else if (name === 'patternFill') isSolid = attributes.patternType === 'solid';
      else if (name === 'fgColor' && isSolid) set({ backgroundColor: colourOf(attributes) });
      else if (section === 'borders') {
        if (name !== 'color') [side, line] = [name, attributes.style ?? ''];
        if (SIDES.includes(side) && LINES.test(line)) set({ [side]: `${line} ${colourOf(attributes) ?? '#000000'}` });
      } else if (name === 'xf') {
        const format = safeFormat(Number(numFmtId), formats.get(Number(numFmtId)));
        const { fonts, fills, borders } = lists;
        lists.cellXfs.push({
          ...fonts[Number(fontId)],
          ...fills[Number(fillId)],
          ...borders[Number(borderId)],
          format,
        });
      } else if (name === 'alignment') {
        set({
          align: ALIGNMENTS.find((own) => own === horizontal),
          alignVertical: VERTICAL_ALIGNMENTS.find((own) => own === vertical),
          wrap: isSet(attributes.wrapText) || undefined,
        });
      }
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  return lists.cellXfs;
}
