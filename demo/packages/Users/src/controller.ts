import type { Context } from 'lading';
import { GROUPS, type User, type Users } from 'Model';
import { h, input, select, valuesOf } from 'Widgets';

export class UsersController {
  init(context: Context): void {
    const users = context.getStore<Users>('Model:Users');
    context.control({
      '[data-action=edit-user]': {
        click(_event, button) {
          const dialog = editor(users.get(Number(button.dataset.id))!);
          button.closest('[data-lading-view]')!.append(dialog);
          dialog.showModal();
        },
      },
      '.user-editor': { close: (_event, dialog) => dialog.remove() },
      '.user-editor [data-action=cancel]': { click: (_event, button) => button.closest('dialog')!.close() },
      '.user-editor form': {
        submit(event, form) {
          event.preventDefault();
          form.closest('dialog')!.close();
          users.save({ ...users.get(Number(form.dataset.id))!, ...valuesOf(form) });
          // The row was drawn anew, without the button that had the focus.
          (context.ref(`[data-action=edit-user][data-id="${form.dataset.id}"]`) ?? context.ref('.user-search'))?.focus();
        },
      },
    });
  }
}

const editor = ({ id, name, email, group }: User): HTMLDialogElement =>
  h(
    'dialog',
    { class: 'card user-editor', 'aria-label': 'Edit user' },
    h(
      'form',
      { class: 'form', 'data-id': `${id}` },
      h('h3', {}, 'Edit user'),
      input('Name', { name: 'name', value: name }),
      input('Email', { name: 'email', type: 'email', value: email }),
      select(
        'Group',
        'group',
        GROUPS.map((other) => [other, other]),
        group,
      ),
      h(
        'div',
        { class: 'actions' },
        h('button', { type: 'button', 'data-action': 'cancel' }, 'Cancel'),
        h('button', { class: 'primary' }, 'Save'),
      ),
    ),
  );
