import type { Context } from 'lading';
import type { User, Users } from 'Model';
import { h, heading, table } from 'Widgets';

const row = ({ id, name, email, group }: User): (Node | string)[] => [
  h('span', { class: 'user' }, h('span', { class: 'avatar', 'aria-hidden': 'true' }, [...name][0]!), name),
  email,
  h('span', { class: 'badge' }, group),
  h('button', { 'data-action': 'edit-user', 'data-id': `${id}`, 'aria-label': `Edit ${name}` }, 'Edit'),
];

export function Main(element: HTMLElement, context: Context): () => void {
  const users = context.getStore<Users>('Model:Users');
  const search = h('input', { type: 'search', class: 'user-search', placeholder: 'Search', 'aria-label': 'Search users' });
  const list = h('div');
  const status = h('p', { role: 'status' });
  const draw = (): void => {
    const sought = search.value.trim();
    const found = users.all.filter(({ name, email, group }) =>
      [name, email, group].some((text) => text.toLowerCase().includes(sought.toLowerCase())),
    );
    status.textContent = found.length ? '' : `No user matches “${sought}”.`;
    list.hidden = !found.length;
    list.replaceChildren(table(['Name', 'Email', 'Group', 'Actions'], found.map(row)));
  };
  element.append(heading('Users', RELEASE, search), list, status);
  context.control({ '.user-search': { input: draw } });
  return users.watch(draw);
}
