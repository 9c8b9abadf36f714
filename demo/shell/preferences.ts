import { Package } from 'lading';
import { german } from './german.ts';

type Values = Record<'theme' | 'locale', string>;

export interface Preferences {
  readonly values: Values;
  set(key: keyof Values, value: string): Promise<void>;
}

/** The user's theme and language, which are the loader's conditions and choose its messages. */
export function createPreferences(): Preferences {
  const values: Values = {
    theme: localStorage.getItem('theme') ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'),
    locale: localStorage.getItem('locale') ?? 'en',
  };

  async function apply(): Promise<void> {
    await Package.configure({ conditions: values, messages: values.locale === 'de' ? german : null });
    // The packages' sheets have just been swapped, so the shell changes in the same frame.
    document.documentElement.dataset.theme = values.theme;
  }

  void apply();
  return {
    values,
    async set(key, value) {
      localStorage.setItem(key, (values[key] = value));
      await apply();
      // A language is code, which a package gets when it loads.
      if (key === 'locale') await Package.unload('Operations');
    },
  };
}
