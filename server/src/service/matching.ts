/** Whether `name` has the typed characters in their order, in any case. Editors rank what passes. */
export function matchesLoosely(name: string, typed: string): boolean {
  const [whole, wanted] = [name.toLowerCase(), typed.toLowerCase()];
  let after = 0;
  for (let index = 0; index < wanted.length; index++) {
    after = whole.indexOf(wanted[index]!, after) + 1;
    if (after === 0) return false;
  }
  return true;
}
