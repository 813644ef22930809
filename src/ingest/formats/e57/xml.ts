// The XML that describes an E57 file's scans.

import { SaxesParser } from 'saxes';
import { inputError } from '../../../core/errors.js';
import { grouped } from '../../../core/wording.js';

export interface Element {
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: Element[];
}

const DEEPEST = 64;
const MOST_ELEMENTS = 250_000;

export function parseXml(name: string, xml: string): Element {
  const stack: Element[] = [{ name: '', attributes: {}, text: '', children: [] }];
  const parser = new SaxesParser();
  let elements = 0;
  parser.on('opentag', (tag) => {
    const element: Element = { name: tag.name, attributes: tag.attributes, text: '', children: [] };
    stack[stack.length - 1].children.push(element);
    if (stack.push(element) > DEEPEST || ++elements > MOST_ELEMENTS) {
      throw inputError(
        name,
        `its XML is over the limit of ${DEEPEST} levels or ${grouped(MOST_ELEMENTS)} elements. Export fewer scans to a file.`,
      );
    }
  });
  parser.on('closetag', () => void stack.pop());
  for (const event of ['text', 'cdata'] as const) {
    parser.on(event, (text) => {
      stack[stack.length - 1].text += text;
    });
  }
  parser.on('error', (error) => {
    throw inputError(name, `damaged: its XML is not valid (${error.message}).`);
  });
  parser.write(xml.replace(/\0+$/, '')).close();
  return stack[0].children[0];
}

export function childAt(element: Element | undefined, ...path: string[]): Element | undefined {
  return path.reduce((at, name) => at?.children.find((child) => child.name === name), element);
}

/** An element without text is zero. Undefined if there is no such element. */
export function numberAt(element: Element | undefined, ...path: string[]): number | undefined {
  const found = childAt(element, ...path);
  return found && Number(found.text) * Number(found.attributes.scale ?? 1) + Number(found.attributes.offset ?? 0);
}
