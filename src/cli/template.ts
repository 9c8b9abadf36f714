/** The files of a new package, by their paths in its folder. `name` holds nothing that needs escaping. */
export function template(name: string): Record<string, string> {
  const title = name.replace(/^@.*\//, '');
  const slug = title
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1-$2')
    .replace(/[._-]+/g, '-')
    .toLowerCase();
  const descriptor = { name, version: '1.0.0', private: true, type: 'module', lading: { routes: [`/${slug}`], meta: { title } } };
  return {
    'package.json': `${JSON.stringify(descriptor, null, 2)}\n`,

    'src/index.ts': `import { definePackage, type Context } from 'lading';
import './style.css';

class Counter {
  count = 0;
}

class MainController {
  init(context: Context) {
    context.on('${slug}:add', () => {
      const counter = context.getStore<Counter>('Counter');
      context.emit('${slug}:changed', ++counter.count);
    });
  }
}

export default definePackage({
  controllers: { Main: MainController },
  stores: { Counter: () => new Counter() },
  views: {
    Main(element, context) {
      const heading = document.createElement('h1');
      const button = document.createElement('button');
      const show = (count: number) => (button.textContent = \`Count: \${count}\`);
      heading.textContent = '${title}';
      show(context.getStore<Counter>('Counter').count);
      element.classList.add('${slug}');
      element.append(heading, button);

      context.control({ button: { click: () => context.emit('${slug}:add') } });
      context.on('${slug}:changed', show);
    },
  },
});
`,

    'src/style.css': `.${slug} button {
  padding: 0.5em 1em;
  font: inherit;
}
`,

    'src/index.test.ts': `import { startPackage } from 'lading/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import definition from './index.js';

test('counts, and says so', async () => {
  const started = await startPackage(definition, { name: '${name}' });
  onTestFinished(started.stop);
  const changed = vi.fn();
  started.on('${slug}:changed', changed);

  started.emit('${slug}:add');

  expect(started.getStore('Counter').count).toBe(1);
  expect(changed).toHaveBeenCalledWith(1);
});
`,
  };
}
