import { definePackage } from 'lading';
import { GROUPS, type Users } from 'Model';
import { card, figureCard, h, heading } from 'Widgets';
import './groups.css';

export default definePackage({
  views: {
    Card: (element) => element.append(figureCard('Groups', '/groups', GROUPS.length, 'groups')),
    Main(element, context) {
      const users = context.getStore<Users>('Model:Users');
      const members = (group: string): HTMLElement[] =>
        users.all.filter((user) => user.group === group).map(({ name }) => h('li', { class: 'badge' }, name));
      const groupCard = (group: string): HTMLElement => {
        const items = members(group);
        return card(h('h3', {}, group), items.length ? h('ul', { class: 'members' }, ...items) : h('p', {}, 'No members.'));
      };
      const cards = h('div', { class: 'cards' });
      element.append(heading('Groups', RELEASE), cards);
      return users.watch(() => cards.replaceChildren(...GROUPS.map(groupCard)));
    },
  },
});
