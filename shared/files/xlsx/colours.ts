import type { ZipMember } from '../zip.ts';
import { type Attributes, visitXml } from './xml.ts';

/** The colours that older workbooks give by their number, from 8 on. The first eight also stand at 0 to 7. */
const PALETTE =
  `000000 FFFFFF FF0000 00FF00 0000FF FFFF00 FF00FF 00FFFF 800000 008000 000080 808000 800080 008080 C0C0C0 808080
9999FF 993366 FFFFCC CCFFFF 660066 FF8080 0066CC CCCCFF 000080 FF00FF FFFF00 00FFFF 800080 800000 008080 0000FF 00CCFF CCFFFF
CCFFCC FFFF99 99CCFF FF99CC CC99FF FFCC99 3366FF 33CCCC 99CC00 FFCC00 FF9900 FF6600 666699 969696 003366 339966 003300 333300
993300 993366 333399 333333`.split(/\s/);
/** The colours of a theme, in the order in which styles number them. */
const THEME = [
  'lt1',
  'dk1',
  'lt2',
  'dk2',
  'accent1',
  'accent2',
  'accent3',
  'accent4',
  'accent5',
  'accent6',
  'hlink',
  'folHlink',
];

/** Gives a function that turns a style's colour, however it is stated, into `#rrggbb`. */
export async function readColours(theme: ZipMember | undefined): Promise<(colour: Attributes) => string | undefined> {
  const ofTheme: (string | undefined)[] = [];
  let slot = -1;
  await visitXml(theme, {
    open(name, { val, lastClr }) {
      if (slot >= 0) ofTheme[slot] ??= lastClr ?? val;
      slot = THEME.indexOf(name);
    },
  });
  return ({ rgb, theme: number, indexed, tint }) => {
    const index = Number(indexed);
    const hex = rgb?.slice(-6) ?? ofTheme[Number(number)] ?? PALETTE[index < 8 ? index : index - 8];
    if (!hex || !/^[\da-f]{6}$/i.test(hex)) return undefined;
    const share = Math.min(1, Math.max(-1, Number(tint) || 0));
    const tinted = Buffer.from(hex, 'hex').map((own) => Math.round(own + share * (share > 0 ? 255 - own : own)));
    return `#${Buffer.from(tinted).toString('hex').toUpperCase()}`;
  };
}
