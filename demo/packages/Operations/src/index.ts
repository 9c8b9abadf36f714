import { definePackage, lazy, type Context } from 'lading';
import { Collection } from 'Storage';
import { h } from 'Widgets';
import { createDraft } from './draft.ts';
import type { Operations, Screen, Text } from './model.ts';
import './operations.css';

const SCREENS = { '/operations': 'List', '/operations/new': 'Create', '/operations/:id/edit': 'Edit' };

/** Hands each route to its sub-controller, which is fetched on first use. */
class Routes {
  init(context: Context): void {
    let latest = 0;
    for (const [pattern, name] of Object.entries(SCREENS)) {
      context.route(pattern, async (params) => {
        const turn = ++latest;
        const element = context.ref('.operations')!;
        element.replaceChildren(h('p', { role: 'status' }, context.getStore<Text>('Text').loading));
        // If this fails, the router shows its failure panel, whose Retry runs this handler again.
        const screen = await context.getController<Screen>(name);
        if (turn === latest) element.replaceChildren(...screen.render(params));
      });
    }
  }
}

export default definePackage({
  controllers: {
    Routes,
    List: lazy(() => import('./list.ts')),
    Create: lazy(() => import('./create.ts')),
    Edit: lazy(() => import('./edit.ts')),
  },
  views: {
    Main: (element, context) => element.append(h('div', { class: 'operations', lang: context.getStore<Text>('Text').language })),
  },
  stores: {
    Draft: createDraft,
    Operations: (): Operations =>
      new Collection('harbour.operations', [
        { id: 1, cargo: 'Coffee', berth: 'A1', status: 'done' },
        { id: 2, cargo: 'Rotor blades', berth: 'C4', status: 'running' },
        { id: 3, cargo: 'Timber', berth: 'B2', status: 'running' },
        { id: 4, cargo: 'Bananas', berth: 'A3', status: 'planned' },
      ]),
  },
});
