/** What a terminal may act on, or what reorders or breaks a line: controls, direction marks and separators. */
const ACTIVE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufffe\uffff]/gu;

const hex = (character: string, digits: number) => character.charCodeAt(0).toString(16).padStart(digits, '0');
const spellOut = (character: string) => (character > '\xff' ? `\\u${hex(character, 4)}` : `\\x${hex(character, 2)}`);
const isPlain = (text: string) => !/[^ -~]/.test(text);

/** Text from a file or a file's name, on one line and with every active character spelt out, as in `\x1b`. */
export function printable(text: string): string {
  return isPlain(text) ? text : text.replace(ACTIVE, spellOut);
}

/** A cell that stays one cell and is no formula, also in a spreadsheet that splits rows at semicolons. */
export function csvCell(text: string): string {
  const inert = printable(text).replace(/(?<=(?:^|[,;])[ "]*)[=+\-@]/g, spellOut);
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function xmlText(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** JSON has no 64-bit integers or infinities, so those become strings. NaN becomes `null`. */
export function toJson(value: unknown, indent?: number): string {
  const asString = (inner: unknown) =>
    typeof inner === 'bigint' || inner === Number.POSITIVE_INFINITY || inner === Number.NEGATIVE_INFINITY;
  const json = JSON.stringify(value, (_, inner) => (asString(inner) ? String(inner) : inner), indent);
  // A raw line feed can only be indentation, since those within strings are escaped already.
  return json.replace(ACTIVE, (character) => (character === '\n' ? character : `\\u${hex(character, 4)}`));
}
