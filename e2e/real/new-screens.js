// What docs/new-screens.md has a team do, for each application.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../scripts/run.js';
import { filesInDoc } from '../support/doc-files.js';

const GUIDE = filesInDoc('docs/new-screens.md');
const lineOfGuide = (start) =>
  readFileSync(path.join(ROOT, 'docs/new-screens.md'), 'utf8')
    .split('\n')
    .find((line) => line.startsWith(start));

/** Stands for the application's i18n library. The host itself adds no messages, so its build shakes that function out. */
const I18N = `export const locale = 'de';
  const messages = { de: { loaded: 'Geladen' } };
  export const t = (key) => messages[locale][key] ?? key;
  export const addMessages = (more) => void Object.assign(messages[locale], more[locale]);
  document.documentElement.dataset.state = t('loaded');`;

const MESSAGES = { en: { 'returns.title': 'Returns' }, de: { 'returns.title': 'Rücksendungen' } };

export const NEW_SCREENS = {
  react: {
    changeHost(app) {
      app.write({ 'src/screens.ts': GUIDE['src/screens.ts'], 'src/i18n.ts': I18N });
      app.edit('src/main.tsx', 'import ', "import { addScreens } from './screens';\nimport ");
      app.edit('src/main.tsx', 'const router = createRouter({ routeTree });', 'const render = (router) =>');
      app.write({
        'src/main.tsx': `${app.read('src/main.tsx')}addScreens(routeTree).then((routeTree) => render(createRouter({ routeTree })));`,
      });
      app.edit(
        'src/routes/__root.tsx',
        'import ',
        "import { menu } from '@/screens';\nimport { locale } from '@/i18n';\nimport ",
      );
      app.edit('src/routes/__root.tsx', '</nav>', `${lineOfGuide('{menu.map')}</nav>`);
    },
    files: {
      'package.json': GUIDE['returns/package.json'].replace('.vue', '.tsx'),
      'messages.json': MESSAGES,
      'Returns.tsx': `import { useParams } from '@tanstack/react-router';
        import { addMessages, t } from '@/i18n';
        import messages from './messages.json';
        addMessages(messages);
        export default function Returns() {
          return <h1>{t('returns.title')} {useParams({ strict: false }).year}</h1>;
        }`,
    },
  },

  vue: {
    changeHost(app) {
      app.write({ 'src/screens.js': GUIDE['src/screens.js'], 'src/i18n.js': I18N });
      app.edit('src/main.js', 'import ', "import { addScreens } from './screens';\nimport ");
      app.edit('src/main.js', 'createApp(App)', 'addScreens(router).then(() => createApp(App)');
      app.edit('src/main.js', "mount('#app')", "mount('#app'))");
      app.edit('src/App.vue', 'import ', "import { menu } from '@/screens';\nimport { locale } from '@/i18n';\nimport ");
      app.edit('src/App.vue', '<output', `${lineOfGuide('<RouterLink v-for')}<output`);
    },
    files: {
      'package.json': GUIDE['returns/package.json'],
      'messages.json': MESSAGES,
      'Returns.vue': GUIDE['returns/Returns.vue'],
    },
  },
};
