// The escapes of strings in database files and ASP-Core-2. Classic DLV has none.

const ESCAPED: Readonly<Record<string, string>> = { '"': '"', '\\': '\\', n: '\n', t: '\t' };
const ESCAPES: Readonly<Record<string, string>> = { '"': '\\"', '\\': '\\\\', '\n': '\\n', '\t': '\\t' };

/** A backslash before any other character is plain text, as in a Windows path. */
export function decodeString(raw: string): string {
  return raw.includes('\\') ? raw.replace(/\\(["\\nt])/g, (_, letter: string) => ESCAPED[letter]!) : raw;
}

export function encodeString(text: string): string {
  return text.replace(/["\\\n\t]/g, (character) => ESCAPES[character]!);
}
