import { hasInjectionContext, inject, type InjectionKey } from 'vue';
import { Package } from '../../package.ts';
import type { Loader } from '../../features/types.ts';

export const LOADER: InjectionKey<Loader | undefined> = /* @__PURE__ */ Symbol('lading.loader');

export const useLoader = (): Loader => (hasInjectionContext() && inject(LOADER, undefined)) || Package;
