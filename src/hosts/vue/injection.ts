import { hasInjectionContext, inject, type InjectionKey } from 'vue';
import { Package } from '../../default-loader.ts';
import type { Loader } from '../../loader/types.ts';

export const LOADER: InjectionKey<Loader | undefined> = /* @__PURE__ */ Symbol('lading.loader');

export const useLoader = (): Loader => (hasInjectionContext() && inject(LOADER, undefined)) || Package;
