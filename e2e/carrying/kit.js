import { libraryFiles } from './site.js';

/** A kit whose components share a locale and a count of open dialogs, which only its inner modules know. */
export const kit = (version = '1.0.0') =>
  libraryFiles('kit', version, {
    'index.js': ['button', 'picker', 'clock', 'icons', 'locale'].map((file) => `export * from './${file}.js';`).join(''),
    'locale.js': `// ${version}
      const settings = { locale: 'en' };
      export const setLocale = (locale) => void (settings.locale = locale);
      export const localeOf = () => settings.locale;`,
    'button.js': `import { localeOf } from './locale.js'; export const Button = () => 'button ' + localeOf();`,
    'popups.js': 'export let open = 0; export const show = () => ++open; export class Popup {}',
    'picker.js': `import './picker.css'; import { localeOf } from './locale.js'; import { Popup, show } from './popups.js';
      export const Picker = () => ['picker', localeOf(), show(), (window.popup = new Popup()) instanceof Popup];`,
    'picker.css': '#app { width: 7px }',
    'clock.js': `import { open, Popup } from './popups.js'; export const Clock = () => ['clock', open, window.popup instanceof Popup];`,
    'icons.js': `export const Camera = { path: 'M14 4h-5L7 7H4a2 2 0 0 0-2 2v9z' }, Bell = { path: 'BELL!' };`,
  });

export const KIT_HOST = `import { Button, setLocale } from 'kit'; setLocale('de'); window.button = Button;`;
