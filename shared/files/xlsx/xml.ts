import { SaxesParser } from 'saxes';
import type { ZipMember } from '../zip.ts';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Callbacks for a document's elements, whose names come without their namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: Attributes): void;
  /** `text` is the text since the last opening tag. */
  close?(name: string, text: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export const isSet = (flag: string | undefined): boolean => flag === '1' || flag === 'true';

/** Streams one part of a workbook. A part that is absent has no elements. */
export async function visitXml(part: ZipMember | undefined, visitor: XmlVisitor): Promise<void> {
  if (!part) return;
  const parser = new SaxesParser({ position: false });
  let text = '';
  const gather = (more: string): void => {
    text += more;
  };
  parser.on('text', gather);
  parser.on('cdata', gather);
  parser.on('opentag', ({ name, attributes }) => {
    text = '';
    visitor.open?.(localName(name), attributes as Attributes);
  });
  parser.on('closetag', ({ name }) => visitor.close?.(localName(name), text));
  const decoder = new TextDecoder();
  for await (const chunk of part.open()) parser.write(decoder.decode(chunk, { stream: true }));
  parser.close();
}
