import type { Context } from 'lading';
import { h, heading } from 'Widgets';
import { operationForm } from './form.ts';
import type { Operations, Screen, Text } from './model.ts';

export default class Edit implements Screen {
  #context!: Context;

  init(context: Context): void {
    this.#context = context;
  }

  render({ id }: Readonly<Record<string, string>>): Node[] {
    const operation = this.#context.getStore<Operations>('Operations').get(Number(id));
    if (operation) return operationForm(this.#context, operation);
    const text = this.#context.getStore<Text>('Text');
    return [heading(`${text.unknown}: ${id}`, RELEASE), h('a', { href: '/operations' }, text.all)];
  }
}
