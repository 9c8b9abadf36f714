import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { createRouter, RouterProvider } from '@tanstack/react-router';
import { setDefaultOptions } from 'date-fns';
import { de } from 'date-fns/locale';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { DensityProvider } from '@/context/density';
import { routeTree } from './routeTree.gen';
import './index.css';

setDefaultOptions({ locale: de });
const queries = new QueryClient({ defaultOptions: { queries: { retry: false, staleTime: Infinity } } });
const router = createRouter({ routeTree });

createRoot(document.querySelector('#root')!).render(
  <StrictMode>
    <QueryClientProvider client={queries}>
      <DensityProvider>
        <RouterProvider router={router} />
      </DensityProvider>
    </QueryClientProvider>
  </StrictMode>,
);
