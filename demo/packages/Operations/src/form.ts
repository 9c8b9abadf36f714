import type { Context } from 'lading';
import { h, heading, input, select, valuesOf } from 'Widgets';
import type { Draft } from './draft.ts';
import type { Operation, Operations, Text } from './model.ts';

/** The form that creates an operation, or edits the one given. */
export function operationForm(context: Context, operation?: Operation): Node[] {
  const text = context.getStore<Text>('Text');
  const back = h('a', { href: '/operations' }, text.cancel);
  const form = h(
    'form',
    { class: 'card form' },
    input(text.cargo, { name: 'cargo', value: operation?.cargo ?? '' }),
    input(text.berth, { name: 'berth', value: operation?.berth ?? '' }),
    select(text.status, 'status', Object.entries(text.statuses), operation?.status),
    h('div', { class: 'actions' }, back, h('button', { class: 'primary' }, text.save)),
  );
  const draft = context.getStore<Draft>('Draft');
  form.oninput = draft.begin;
  form.onsubmit = (event) => {
    event.preventDefault();
    draft.end();
    context.getStore<Operations>('Operations').save({ ...operation, ...valuesOf(form) } as Operation);
    // A link works with any host's router.
    back.click();
  };
  return [heading(operation ? `${text.edit}: ${operation.cargo}` : text.create, RELEASE), form];
}
