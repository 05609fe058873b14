import { printable } from '../output.js';

/** HTML that is safe as it is. Only the `markup` tag makes it. */
class Markup {
  constructor(readonly text: string) {}
}

export type { Markup };
export type Content = Markup | string | number | false | undefined | readonly Content[];

/** A template in which every value is text, unless it is markup already. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.reduce((text, part, i) => text + render(values[i - 1]) + part));
}

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return printable(`${content}`).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}
