import { createContext, createElement, useContext, type ReactElement, type ReactNode } from 'react';
import { Package } from '../../package.ts';
import type { Loader } from '../../features/types.ts';

const LoaderContext = /* @__PURE__ */ createContext<Loader | undefined>(undefined);

/** The props of `PackageProvider`. */
export interface PackageProviderProps {
  /** Default: `Package`. */
  loader?: Loader;
  children?: ReactNode;
}

/** Chooses the loader for `usePackage` and `PackageView` below it. Without one they use `Package`. */
export const PackageProvider = ({ loader, children }: PackageProviderProps): ReactElement =>
  createElement(LoaderContext.Provider, { value: loader }, children);

export const useLoader = (): Loader => useContext(LoaderContext) ?? Package;
