import type { View } from 'lading';
import type { Users } from 'Model';
import { figureCard } from 'Widgets';

export const Card: View = (element, context) => {
  const users = context.getStore<Users>('Model:Users');
  return users.watch(() => element.replaceChildren(figureCard('Users', '/users', users.all.length, 'accounts')));
};
