// Every element is built here, and a string only ever becomes a text node.

export type Child = Node | string | false | undefined | readonly Child[];

function nodes(children: readonly Child[]): (Node | string)[] {
  return children.flatMap((child) =>
    Array.isArray(child)
      ? nodes(child)
      : child === false || child === undefined
        ? []
        : [child as Node | string],
  );
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], 'innerHTML' | 'outerHTML'>> | string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  Object.assign(made, typeof properties === 'string' ? { className: properties } : properties);
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...nodes(children));
}

export function button(label: Child, onclick: () => void, className = '', title?: string): HTMLButtonElement {
  return element('button', { onclick, className, ...(title && { title, ariaLabel: title }) }, label);
}

/** Buttons of which one is pressed. */
export function choices<Key>(
  label: string,
  options: readonly (readonly [Key, Child])[],
  onChoose: (key: Key) => void,
): { root: HTMLElement; press(key: Key): void } {
  const press = (chosen: Key): void =>
    options.forEach(([key], index) => (buttons[index]!.ariaPressed = String(key === chosen)));
  const buttons = options.map(([key, content]) =>
    button(content, () => {
      press(key);
      onChoose(key);
    }),
  );
  return { root: element('div', { className: 'choices', role: 'group', ariaLabel: label }, buttons), press };
}

export function notice(tone: 'info' | 'warning' | 'error', ...children: Child[]): HTMLElement {
  return element(
    'div',
    { className: `notice ${tone}`, role: tone === 'error' ? 'alert' : 'status' },
    children,
  );
}
